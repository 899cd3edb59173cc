import type { Report } from '../../diagnostics/problem.js'
import type { Patch } from '../../sources/patches.js'
import { COMMAND } from '../../text/product.js'
import { isFromInput, routeOf, type Span } from '../../text/source-file.js'
import { quote } from '../../text/text.js'
import { meaningKey } from '../../yaml/equal.js'
import { asText, find, get, itemsOf, omit, textOf, type Node } from '../../yaml/tree.js'
import { isOff, stepsCalled } from './selectors.js'

// Patches that apply, but likely not as they were meant. Most come to be when a library changes under its users.

const ignoring = (code: string): string => `add the comment "# ${COMMAND}: ignore[${code}]"`

/** The includes that brought a step, from the outermost in, and then the step itself. */
const trailOf = ({ span }: Node): Span[] => [
  ...routeOf(span)
    .flatMap(note => (note.fragment ? note.at : []))
    .reverse(),
  span
]

function isWrittenAfter(step: Node, other: Node): boolean {
  const others = trailOf(other)
  for (const [depth, { file, start }] of trailOf(step).entries()) {
    const there = others[depth]
    if (there?.file !== file) return false
    if (there.start !== start) return start > there.start
  }
  return false
}

/** Warns where a patch would pick another step if all the job's steps were enabled. */
export function warnOfShiftedPick(
  { selector, nth, key }: Patch,
  picked: Node,
  steps: readonly Node[],
  stepsLeftOut: readonly Node[],
  report: Report
): void {
  if (!selector) return
  const isTurnedOffHere = (step: Node): boolean => {
    const at = get(step, 'enabled')?.span
    return isOff(step) && at?.file === key.span.file && !isFromInput(at) && step !== picked
  }
  const earlier = stepsLeftOut.filter(step => !isWrittenAfter(step, picked))
  const fitting = stepsCalled(textOf(selector), [...earlier, ...steps.filter(step => !isTurnedOffHere(step))])
  // Without `nth`, steps that share a name are alternatives, of which the patch takes the one that is on.
  const isSame = nth ? fitting[Number(nth.value) - 1] === picked : fitting.includes(picked)
  const off = fitting.find(step => isOff(step) || earlier.includes(step))
  if (!isSame && off)
    report({
      code: 'doubtful-patch',
      at: (nth ?? selector).span,
      message: `a disabled step also matches ${quote(textOf(selector))}, and if it were enabled, this patch would pick another step`,
      related: [
        { at: picked.span, message: 'this step is picked now' },
        { at: off.span, message: 'this step is disabled' }
      ],
      hint: `name the step by an "id" or a "name" that no other step has, or ${ignoring('doubtful-patch')}`
    })
}

/** Steps that a patch puts into a `parallel` group run at the same time, whatever their order. */
export function warnOfParallel(
  { verb, key, steps }: Patch,
  picked: Node,
  all: readonly Node[],
  report: Report
): void {
  const isOrdered =
    verb === 'replace' ? steps.length > 1 : ['before', 'after'].includes(verb) && steps.length > 0
  const group = all.find(step => itemsOf(get(step, 'parallel')).includes(picked))
  if (!isOrdered || !group || group.span.file === key.span.file) return
  report({
    code: 'doubtful-patch',
    at: key.span,
    message: `the step that this patch names is in a "parallel" group, so the new steps run ${verb === 'replace' ? 'all at once' : `at the same time as it, not ${verb} it`}`,
    related: [{ at: group.span, message: 'this is the group' }],
    hint: `put the new steps next to a step outside the group, or use "prepend" or "append"; if they should join the group, ${ignoring('doubtful-patch')}`
  })
}

/** The same text for two steps that do the same, whatever their labels and the versions of their actions. */
export function workOf(step: Node): string | undefined {
  const [action, script] = [asText(get(step, 'uses'))?.split('@')[0], asText(get(step, 'run'))?.trim()]
  if (step.kind !== 'mapping' || isOff(step) || !(action ?? script)) return undefined
  const rest = omit(step, 'name', 'id', 'uses', 'run', 'enabled', 'timeout-minutes')
  return JSON.stringify([action?.toLowerCase(), script, meaningKey(rest)])
}

/** @param added The steps, among a job's final ones, that a directive's patches brought. */
export function warnOfDoubledSteps(
  id: string,
  steps: readonly Node[],
  added: ReadonlySet<Node>,
  report: Report
): void {
  if (added.size === 0) return
  const existing = new Map(steps.filter(step => !added.has(step)).map(step => [workOf(step), step]))
  existing.delete(undefined)
  for (const step of steps.filter(one => added.has(one))) {
    const twin = existing.get(workOf(step))
    if (twin)
      report({
        code: 'doubled-step',
        at: ((find(step, 'run') ?? find(step, 'uses'))?.key ?? step).span,
        message: `job ${quote(id)} has this step already, so the step now runs twice`,
        related: [{ at: twin.span, message: 'this is the same step' }],
        hint: `remove the step from the patch, which --fix does if it stands directly beside the library's; if it should run twice, ${ignoring('doubled-step')}`
      })
  }
}
