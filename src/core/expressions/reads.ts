import { expressionsIn } from './embedded.js'
import { nodesIn, parseExpression, type Word } from './syntax.js'

/** A place where an expression reads a context, as in `needs.build.result`. Offsets are in the whole value. */
interface Read {
  readonly context: Word
  /** What follows it, as far as that is spelt out: up to a `*` or a computed index. */
  readonly names: readonly Word[]
}

/**
 * Where a value's expressions read a context, in the order of the text. Case is ignored, as on GitHub.
 * @param context In lower case.
 */
export function readsOf(context: string, text: string, mayBeBare = false): Read[] {
  return expressionsIn(text, mayBeBare).flatMap(({ start, end }) => {
    const inner = text.slice(start, end)
    const tree = inner.toLowerCase().includes(context) ? parseExpression(inner) : undefined
    const moved = (word: Word): Word => ({
      text: word.text,
      start: start + word.start,
      end: start + word.end
    })
    return (tree ? nodesIn(tree) : []).flatMap(node => {
      if (node.kind !== 'read' || node.base || node.word.text.toLowerCase() !== context) return []
      const names: Word[] = []
      for (const key of node.keys) {
        if (key.kind !== 'name') break
        names.push(moved(key.word))
      }
      return { context: moved(node.word), names }
    })
  })
}
