import type { Report } from '../../../diagnostics/problem.js'
import type { Patch } from '../../../sources/patches.js'
import { stepsOf } from '../../../workflow/steps.js'
import { useIn } from '../../../workflow/uses.js'
import { get, set, textOf, type Mapping, type Node, type Sequence } from '../../../yaml/tree.js'
import { apart, replacementOf, stepsFitting, withReplaced } from '../patch-steps.js'

/** The steps of a `prepend` without those whose action the job uses already. */
function notYetUsed(steps: readonly Node[], job: Mapping): readonly Node[] {
  const actionIn = (step: Node): string | undefined => useIn(step)?.name.toLowerCase()
  const used = new Set(stepsOf(job).map(actionIn))
  return steps.filter(step => actionIn(step) === undefined || !used.has(actionIn(step)))
}

function withPatch(job: Mapping, list: Sequence, patch: Patch, report: Report): Sequence {
  const { verb, selector, nth, steps } = patch
  if (!selector) {
    const added = verb === 'prepend' ? notYetUsed(steps, job) : steps
    if (added.length === 0) return list
    return { ...list, items: verb === 'prepend' ? [...added, ...list.items] : [...list.items, ...added] }
  }
  // An alias puts one step in several places, and `nth` picks only one of them.
  const separate = apart(list)
  const fitting = stepsFitting(textOf(selector), stepsOf(set(job, 'steps', separate)))
  const targets = nth ? fitting.slice(Number(nth.value) - 1, Number(nth.value)) : fitting
  return targets.reduce<Sequence>(
    (patched, target) => withReplaced(patched, target, replacementOf(target, patch, report)),
    targets.length > 0 ? separate : list
  )
}

/** Applies the patches of a change. Unlike a directive's, each applies to all the steps that it fits, and may fit none. */
export const withPatches = (body: Mapping, patches: readonly Patch[], report: Report): Mapping =>
  patches.reduce((job, patch) => {
    const list = get(job, 'steps')
    const patched = list?.kind === 'sequence' ? withPatch(job, list, patch, report) : list
    return !patched || patched === list ? job : set(job, 'steps', patched)
  }, body)
