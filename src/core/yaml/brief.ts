import { clip } from '../text/text.js'
import { nameOf, textOf, type Node } from './tree.js'

/** A value on one line. */
export function brief(node: Node): string {
  if (node.kind === 'scalar') return textOf(node)
  if (node.kind === 'sequence')
    return `[${node.items
      .slice(0, 50)
      .map(brief)
      .map(text => clip(text, 200))
      .join(', ')}]`
  return `{${node.entries
    .slice(0, 50)
    .map(member => clip(`${nameOf(member)}: ${brief(member.value)}`, 200))
    .join(', ')}}`
}
