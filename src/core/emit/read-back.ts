import { EVENT_ID, getScalarValue, parseEvents, SCALAR_STYLE, type Event } from 'js-yaml'
import { Refusal } from '../diagnostics/problem.js'
import { MAX_DEPTH } from '../text/limits.js'
import { REPORT_A_BUG } from '../text/product.js'
import type { Span } from '../text/source-file.js'
import { messageOf } from '../text/text.js'
import { plainValue } from '../yaml/syntax.js'
import { textOf, type Node } from '../yaml/tree.js'

/** The first node that the events do not give, if there is one. */
function firstDifference(workflow: Node, text: string, events: readonly Event[]): Node | undefined {
  let next = 1
  const compare = (node: Node): Node | undefined => {
    const event = events[next++]
    if (!event || !('tagStart' in event) || event.tagStart >= 0 || event.anchorStart >= 0) return node
    if (node.kind === 'scalar') {
      if (event.type !== EVENT_ID.SCALAR) return node
      const read = getScalarValue(text, event)
      const isText = event.style !== SCALAR_STYLE.PLAIN || plainValue(read) === read
      return read === textOf(node) && isText === (typeof node.value === 'string') ? undefined : node
    }
    if (event.type !== (node.kind === 'mapping' ? EVENT_ID.MAPPING : EVENT_ID.SEQUENCE)) return node
    const members = node.kind === 'mapping' ? node.entries : node.items
    for (let at = 0, member; (member = members[at]); at++) {
      const found = 'kind' in member ? compare(member) : (compare(member.key) ?? compare(member.value))
      if (found) return found
    }
    return events[next++]?.type === EVENT_ID.POP ? undefined : node
  }
  return compare(workflow) ?? (next + 1 === events.length ? undefined : workflow)
}

/** Reads the text that is about to be written, and refuses it unless that gives the tree again. */
export function proveText(text: string, tree: Node): void {
  let fault: string | undefined
  let at: Span | undefined
  try {
    at = firstDifference(tree, text, parseEvents(text, { maxDepth: 4 * MAX_DEPTH }))?.span
    fault = at && 'this value would not read back as it is written here'
  } catch (error) {
    fault = `the text would not be valid YAML (${messageOf(error).split('\n')[0] ?? ''})`
  }
  if (fault !== undefined)
    throw new Refusal({
      code: 'internal',
      at: at?.file.path ? at : undefined,
      message: fault,
      hint: REPORT_A_BUG
    })
}
