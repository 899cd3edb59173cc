import { Refusal, type Report } from '../../diagnostics/problem.js'
import { didYouMean } from '../../diagnostics/suggest.js'
import type { Patch } from '../../sources/patches.js'
import type { ProjectHook } from '../../sources/project.js'
import { isPresent } from '../../text/collections.js'
import { placeOf } from '../../text/source-file.js'
import { digits, listOf, plural, quote } from '../../text/text.js'
import { stepsOf } from '../../workflow/steps.js'
import {
  asMapping,
  find,
  get,
  omit,
  sequence,
  set,
  textOf,
  type Mapping,
  type Node,
  type Scalar,
  type Sequence
} from '../../yaml/tree.js'
import { deepMerge, withCommentsOf } from '../expand/merge.js'
import { warnOfDoubledSteps, warnOfParallel, warnOfShiftedPick } from './patch-warnings.js'
import { isOff, SELECTORS, stepsCalled } from './selectors.js'

/** Each patch searches all of the job's steps, so their number is bounded. */
const MOST_PATCHES = 1000

/** The steps that a selector fits. One that is not enabled counts only where no other does, so that a patch can turn it on. */
export function stepsFitting(wanted: string, steps: readonly Node[]): readonly Node[] {
  const enabled = stepsCalled(
    wanted,
    steps.filter(step => !isOff(step))
  )
  return enabled.length > 0 ? enabled : stepsCalled(wanted, steps)
}

/** What a patch could call a step, the surest first. */
export const selectorsOf = (step: Node): string[] => SELECTORS.flatMap(of => of(step) ?? []).filter(Boolean)

function listing(steps: readonly Node[]): string {
  const labels = steps.map(step => {
    const label = SELECTORS.map(of => of(step)).find(isPresent)
    return label === undefined ? `an unnamed one (${placeOf(step.span)})` : quote(label)
  })
  return steps.length > 0 ? `its steps are ${listOf(labels)}` : 'the job has no steps left'
}

function select(
  selector: Scalar,
  nth: Scalar | undefined,
  id: string,
  steps: readonly Node[],
  report: Report
): Node | undefined {
  const wanted = textOf(selector)
  const matches = stepsFitting(wanted, steps)
  const picked = nth ? matches[Number(nth.value) - 1] : matches.length === 1 ? matches[0] : undefined
  if (picked) return picked
  const names = steps.flatMap(step => SELECTORS.map(of => of(step))).filter(isPresent)
  const lead =
    matches.length > 0
      ? `${nth ? `"nth" can be at most ${matches.length}` : 'pick one with "nth", or name the step by its "id" or "name"'};`
      : names.includes(wanted.split('@')[0] ?? '')
        ? 'leave out the @ref;'
        : didYouMean(wanted, names)
  report({
    code: 'unknown-step',
    at: selector.span,
    message: `job ${quote(id)} has ${matches.length > 0 ? plural(matches.length, 'step') : 'no step'} ${quote(wanted)}`,
    related: matches.slice(0, 10).map(step => ({ at: step.span, message: 'this step matches' })),
    hint: [lead, listing(steps)].filter(isPresent).join(' ')
  })
  return undefined
}

export function replacementOf(step: Node, { verb, steps }: Patch, report: Report): readonly Node[] {
  if (verb === 'before') return [...steps, step]
  if (verb === 'after') return [step, ...steps]
  const changes = asMapping(steps[0])
  return verb === 'merge' && changes
    ? [withCommentsOf(deepMerge(asMapping(step), changes, report, ['steps']), changes)]
    : steps
}

/** The list with one step replaced, wherever among its `parallel` groups that is. */
export function withReplaced(list: Sequence, target: Node, steps: readonly Node[]): Sequence {
  const items = list.items.flatMap(item => {
    const group = get(item, 'parallel')
    if (item === target) return steps
    return item.kind === 'mapping' && group?.kind === 'sequence'
      ? set(item, 'parallel', withReplaced(group, target, steps))
      : item
  })
  return { ...list, items }
}

/** A copy in which no two places share a node. */
export function apart(list: Sequence): Sequence {
  const items = list.items.map(item => {
    const group = get(item, 'parallel')
    return item.kind === 'mapping' && group?.kind === 'sequence'
      ? set(item, 'parallel', apart(group))
      : { ...item }
  })
  return { ...list, items }
}

/**
 * Applies a directive's `patch_steps` to the merged job.
 * @param stepsLeftOut What the job's includes would bring, were they all enabled.
 */
export function patchSteps(
  id: string,
  body: Mapping,
  { body: changes, directive }: ProjectHook,
  report: Report,
  stepsLeftOut: readonly Node[] = []
): Mapping {
  if (!directive?.patchKey) return body
  const [own, written] = [find(changes, 'steps'), get(body, 'steps')]
  if (own || written?.kind !== 'sequence') {
    report({
      code: 'invalid-patch',
      at: directive.patchKey.span,
      message: own
        ? '"patch_steps" cannot be used together with "steps", which replaces all of the job\'s steps'
        : `job ${quote(id)} has no steps to patch`,
      related: own && [{ at: own.key.span, message: '"steps" is here' }],
      hint: own
        ? 'keep either "patch_steps" or "steps"'
        : 'a job that calls a reusable workflow has no steps; change its "with" instead'
    })
    return body
  }

  if (directive.patches.length > MOST_PATCHES)
    throw new Refusal({
      code: 'limit',
      at: directive.patchKey.span,
      message: `one job has more than ${digits(MOST_PATCHES)} patches`,
      hint: 'combine patches, since one patch can add many steps, or replace all the steps with "steps"'
    })

  // An alias puts one step in several places, and a patch changes only one of them.
  let list = apart(written)
  // What the patches that missed would have brought. It is still checked, and later patches may name it.
  const unplaced: Node[] = []
  const added = new Set<Node>()
  for (const patch of directive.patches) {
    const { verb, selector, nth } = patch
    const steps = apart(sequence(patch.steps)).items
    const isUnplaced = selector && unplaced.some(step => SELECTORS.some(of => of(step) === textOf(selector)))
    const present = selector ? stepsOf(set(body, 'steps', list)) : []
    const target = selector && !isUnplaced ? select(selector, nth, id, present, report) : undefined
    if (target) {
      warnOfShiftedPick(patch, target, present, stepsLeftOut, report)
      warnOfParallel(patch, target, present, report)
    }
    if (verb !== 'merge') for (const step of stepsOf(set(body, 'steps', sequence(steps)))) added.add(step)
    if (target) list = withReplaced(list, target, replacementOf(target, { ...patch, steps }, report))
    else if (verb === 'prepend') list = { ...list, items: [...steps, ...list.items] }
    else if (verb === 'append') list = { ...list, items: [...list.items, ...steps] }
    else {
      unplaced.push(...steps)
      const whole =
        verb === 'merge' ? [] : steps.map(step => (step.kind === 'mapping' ? omit(step, 'id') : step))
      list = { ...list, items: [...list.items, ...whole] }
    }
  }
  if (unplaced.length === 0) warnOfDoubledSteps(id, stepsOf(set(body, 'steps', list)), added, report)
  // A job left with no steps is then reported at its patches.
  return set(body, 'steps', list.items.length > 0 ? list : { ...list, span: directive.patchKey.span })
}
