import type { Problem, Report } from '../diagnostics/problem.js'
import { isRefName } from '../text/ref-name.js'
import { quote } from '../text/text.js'
import { hasVersion } from '../workflow/versions.js'
import {
  asScalar,
  asText,
  describe,
  entriesOf,
  nameOf,
  textOf,
  withText,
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
  /** Without the `>=` of a least version. */
  readonly ref: Scalar
  /** Set for `>= v7`, which holds only until the library has a version as new. */
  readonly isLeast: boolean
}

const KEY = /^(\w[\w.-]*\/[\w.-]+(?:\/[^@\s]+)?)(?:@([^@\s]+))?$/

/** An earlier release, which would take `>=v7` for a ref, refuses one with a space. */
export const LEAST = '>= '

const refIn = (value: Scalar): Scalar =>
  textOf(value).startsWith(LEAST) ? withText(value, textOf(value).slice(LEAST.length).trimStart()) : value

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
      'write <owner>/<repo>, and add a /<path> or an @<ref> to match fewer uses'
    )
  const written = typeof asScalar(value)?.value === 'boolean' ? undefined : asScalar(value)
  const ref = written ? textOf(refIn(written)) : ''
  if (/^[<>=]/.test(ref))
    return fault(
      value,
      `${quote(asText(value) ?? '')} is neither a ref nor a minimum version`,
      `write a minimum version as '${LEAST}v7', in quotes and with the space`
    )
  if (written && refIn(written) !== written && !hasVersion(ref, written.comment))
    return fault(
      value,
      `${quote(ref)} has no version to compare with the library's`,
      'write a tag such as v7; after a commit, give its version in a comment, as in # v7.0.1'
    )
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
      : {
          key: member.key,
          name: name.toLowerCase(),
          from,
          ref: refIn(member.value),
          isLeast: refIn(member.value) !== member.value
        }
  })
