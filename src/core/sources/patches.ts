import { reporterOf, type Report } from '../diagnostics/problem.js'
import { isPresent } from '../text/collections.js'
import { listOf, quote } from '../text/text.js'
import { asMapping, asScalar, get, itemsOf, nameOf, type Node, type Scalar } from '../yaml/tree.js'

/** Each kind of patch, and the key beside it that has the new steps. */
const PAYLOADS = {
  prepend: 'prepend',
  append: 'append',
  before: 'steps',
  after: 'steps',
  replace: 'steps',
  merge: 'step',
  remove: undefined
} as const

export type Verb = keyof typeof PAYLOADS

export interface Patch {
  readonly verb: Verb
  readonly key: Scalar
  /** Absent from `prepend` and `append`. */
  readonly selector?: Scalar
  /** Picks one of several steps that fit, counted from 1. */
  readonly nth?: Scalar
  /** For `merge`, the one step to merge in. */
  readonly steps: readonly Node[]
}

const VERBS = Object.keys(PAYLOADS) as Verb[]

/** Gives nothing for a patch in error. A wrong type or an unknown key is the schema's to report. */
function readPatch(item: Node, report: Report): Patch | undefined {
  if (
    item.kind !== 'mapping' ||
    item.entries.some(member => ![...VERBS, 'steps', 'step', 'nth'].includes(nameOf(member)))
  )
    return undefined
  const refuse = reporterOf('invalid-patch', report)
  const [first, second] = item.entries.flatMap(member =>
    VERBS.filter(verb => verb === nameOf(member)).map(verb => ({ verb, ...member }))
  )
  if (!first || second) {
    if (second)
      refuse(
        second.key,
        `one patch has both "${first?.verb}" and "${second.verb}"`,
        'make them two patches, each starting with its own "-"'
      )
    else refuse(item, 'this patch does not say what to do', `add one of ${listOf(VERBS, 'or')}`)
    return undefined
  }
  const { verb, key, value } = first
  const wanted = PAYLOADS[verb]
  const stray = item.entries.find(
    member => member.key !== key && nameOf(member) !== wanted && (nameOf(member) !== 'nth' || wanted === verb)
  )
  const payload = wanted && get(item, wanted)
  if (stray || (wanted && !payload)) {
    const hint =
      wanted === undefined
        ? 'write only the step to remove, with no other key'
        : wanted === verb
          ? `list the steps right under "${verb}"`
          : `add "${wanted}" to the patch`
    refuse(
      stray?.key ?? key,
      stray ? `"${verb}" does not take ${quote(nameOf(stray))}` : `"${verb}" has no "${wanted}"`,
      hint
    )
    return undefined
  }
  const selector = asScalar(value)
  const [step, ...others] = verb === 'merge' ? [asMapping(payload)].filter(isPresent) : itemsOf(payload)
  const nth = get(item, 'nth')
  const isCounted = !nth || (nth.kind === 'scalar' && Number.isInteger(nth.value) && Number(nth.value) > 0)
  if ((wanted !== verb && !selector) || (wanted && !step && payload?.kind !== 'sequence') || !isCounted)
    return undefined
  // A comment above the patch is about the steps that it brings.
  return {
    verb,
    key,
    selector,
    nth: asScalar(nth),
    steps: step
      ? [{ ...step, above: [...(item.above ?? []).filter(Boolean), ...(step.above ?? [])] }, ...others]
      : []
  }
}

export const readPatches = (node: Node | undefined, report: Report): Patch[] =>
  itemsOf(node)
    .map(item => readPatch(item, report))
    .filter(isPresent)
