import { eachScalar, mapScalars, textOf, type Node, type Scalar } from './tree.js'

/**
 * Gives a flow collection the comment that follows it. In `{uses: a/b@<commit>} # v1` the comment is the
 * pin's, so it moves there: it then stays with that value, and goes when that value is overridden.
 */
export function withTrailingComment(node: Node, comment: string): Node {
  const pins: Scalar[] = []
  eachScalar(node, (value, path) => {
    // Under `actions`, the key is the action and the value its ref.
    if (/^uses$|\//.test(path.at(-1) ?? '') && /(^|@)[0-9a-f]{40}([0-9a-f]{24})?$/.test(textOf(value)))
      pins.push(value)
  })
  const [pin] = pins
  if (!pin || pin.comment || pins.length > 1) return { ...node, comment }
  return mapScalars(node, value => (value === pin ? { ...pin, comment } : value))
}
