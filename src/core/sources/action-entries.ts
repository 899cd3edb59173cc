import type { Problem, Report } from '../diagnostics/problem.js'
import { isRefName } from '../text/ref-name.js'
import { quote } from '../text/text.js'
import {
  asScalar,
  asText,
  describe,
  entriesOf,
  nameOf,
  textOf,
  type Entry,
  type Node,
  type Scalar
} from '../yaml/tree.js'

/** An entry of `actions`. */
export interface ActionEntry {
  readonly key: Scalar
  /** In lower case. */
  readonly name: string
  /** Set when it holds only where the sources say this ref. */
  readonly from: string | undefined
  readonly ref: Scalar
}

const KEY = /^(\w[\w.-]*\/[\w.-]+(?:\/[^@\s]+)?)(?:@([^@\s]+))?$/

export function actionEntryFault({ key, value }: Entry): Problem | undefined {
  const fault = ({ span: at }: Node, message: string, hint: string): Problem => ({
    code: 'invalid-source',
    at,
    message,
    hint
  })
  if (!KEY.test(textOf(key)))
    return fault(
      key,
      `${quote(textOf(key))} does not name an action`,
      'write <owner>/<repo>, with a /<path> or an @<ref> to narrow it'
    )
  const ref = typeof asScalar(value)?.value === 'boolean' ? '' : (asText(value) ?? '')
  return isRefName(ref) && !ref.includes('@')
    ? undefined
    : fault(
        value,
        `${quote(textOf(key))} must have a ref, and has ${ref ? quote(ref) : describe(value).replace('empty', 'none')}`,
        'write only a tag, a branch or a commit, as in v7'
      )
}

export const readActionEntries = (node: Node | undefined, report: Report): ActionEntry[] =>
  entriesOf(node).flatMap(member => {
    const fault = actionEntryFault(member)
    if (fault) report(fault)
    const [, name = '', from] = KEY.exec(nameOf(member)) ?? []
    return fault || member.value.kind !== 'scalar'
      ? []
      : { key: member.key, name: name.toLowerCase(), from, ref: member.value }
  })
