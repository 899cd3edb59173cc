import { routeOf, type Span } from '../../text/source-file.js'
import { meaningKey } from '../../yaml/equal.js'
import { nameOf, type Node } from '../../yaml/tree.js'

/** The name of the change under `everywhere` that brought what stands at a place, if one did. */
export const changeAt = (span: Span): string | undefined =>
  routeOf(span).find(({ change }) => change !== undefined)?.change

/** A node, and the keys that lead to it. An item of a list has the path of its list. */
export interface Located {
  readonly node: Node
  readonly path: readonly string[]
  readonly isItem: boolean
}

/** A tree and all the values in it, each before its own members. */
export function nodesIn(node: Node, path: readonly string[] = [], isItem = false): Located[] {
  const inner =
    node.kind === 'mapping'
      ? node.entries.flatMap(member => nodesIn(member.value, [...path, nameOf(member)]))
      : node.kind === 'sequence'
        ? node.items.flatMap(item => nodesIn(item, path, true))
        : []
  return [{ node, path, isItem }, ...inner]
}

/** Equal for equal values under the same keys. */
export const signatureOf = ({ node, path }: Pick<Located, 'node' | 'path'>): string =>
  `${path.join('\n')}\n${meaningKey(node)}`

export const isBrought = ({ node }: Pick<Located, 'node'>): boolean => changeAt(node.span) !== undefined

/** The values in a tree that changes under `everywhere` brought. */
export const broughtInto = (tree: Node | undefined): Located[] =>
  tree ? nodesIn(tree).filter(isBrought) : []
