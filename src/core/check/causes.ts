import type { CustomizedJob } from '../assemble/customize/directives.js'
import { isPresent } from '../text/collections.js'
import { isFromInput, type Note, type Span } from '../text/source-file.js'
import { quote } from '../text/text.js'
import { entriesOf, find, get, itemsOf, type Node } from '../yaml/tree.js'

function inputsWithin(node: Node | undefined, depth = 4): Span[] {
  if (!node || depth === 0) return []
  if (isFromInput(node.span)) return [node.span]
  const members = [...itemsOf(node), ...entriesOf(node).map(({ value }) => value)]
  return [...(node.span.inputs ?? []), ...members.flatMap(member => inputsWithin(member, depth - 1))]
}

/** Where a directive changes one of these keys of a job. */
export const directiveAt = ({ changes }: CustomizedJob, ...keys: string[]): Span | undefined =>
  changes
    .map(({ hook, directive }) => {
      const patches = keys.includes('steps') ? directive.patchKey : undefined
      const own = keys.map(key => find(hook.body, key)?.key).find(isPresent)
      return own ?? patches ?? (directive.kind === 'replace' ? directive.key : undefined)
    })
    .findLast(isPresent)?.span

/** The directive and the inputs that shaped a key of a job: where a fault in it is as likely to be. */
export function causesOf(job: CustomizedJob | undefined, key: string, fault: Span): Note[] {
  const at = job && directiveAt(job, key)
  return [
    ...(at && at.file !== fault.file ? [{ at, message: `${quote(key)} is changed here` }] : []),
    ...inputsWithin(get(job?.body, key))
      .filter(({ file }) => file !== fault.file)
      .slice(0, 3)
      .map(input => ({ at: input, message: `this value goes into ${quote(key)}` }))
  ]
}
