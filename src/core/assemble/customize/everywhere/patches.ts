import { Refusal, type Report } from '../../../diagnostics/problem.js'
import type { Patch } from '../../../sources/patches.js'
import { memoized } from '../../../text/collections.js'
import { MAX_PATCHED_STEPS } from '../../../text/limits.js'
import { digits } from '../../../text/text.js'
import { stepsOf } from '../../../workflow/steps.js'
import { useIn } from '../../../workflow/uses.js'
import {
  asMapping,
  entry,
  get,
  mapping,
  sequence,
  set,
  textOf,
  type Mapping,
  type Node,
  type Scalar
} from '../../../yaml/tree.js'
import { withCommentsOf } from '../../expand/merge.js'
import { replacementOf } from '../patch-steps.js'
import { extended } from './extend.js'
import { keysFor, stepMatcher } from './fits.js'
import { withEachStep } from './steps.js'

/** The action that a step uses, whatever its ref or its image's tag. GitHub ignores the case of its name. */
const actionIn = (step: Node): string | undefined =>
  useIn(step)
    ?.name.toLowerCase()
    .replace(/^(docker:\/\/.*?)(:[^/]*|@.*)$/, '$1')

/** The steps of a `prepend` without those whose action the job uses already. */
function notYetUsed(steps: readonly Node[], job: Mapping): readonly Node[] {
  const used = new Set(stepsOf(job).map(actionIn))
  return steps.filter(step => actionIn(step) === undefined || !used.has(actionIn(step)))
}

function replacing(step: Mapping, patch: Patch, report: Report): readonly Node[] {
  const keys = patch.verb === 'merge' ? asMapping(patch.steps[0]) : undefined
  if (!keys) return replacementOf(step, patch, report)
  return [withCommentsOf(extended(step, 'step', keysFor(step, 'step', keys), report), keys)]
}

const matcherOf = memoized((selector: Scalar) => stepMatcher(textOf(selector)))

function withPatch(job: Mapping, patch: Patch, report: Report): Mapping {
  const { verb, key, selector, nth, steps } = patch
  const list = get(job, 'steps')
  if (list?.kind !== 'sequence') return job
  const fits = selector && matcherOf(selector)
  const places = fits ? stepsOf(job).filter(fits).length : 1
  if (places === 0) return job
  // A patch that puts a step beside each of its own kind doubles them, so a few dozen patches would fill the memory.
  if (
    stepsOf(job).length + (nth ? 1 : places) * stepsOf(mapping([entry('steps', sequence(steps))])).length >
    MAX_PATCHED_STEPS
  )
    throw new Refusal({
      code: 'limit',
      at: key.span,
      message: `with this patch, a job would have more than ${digits(MAX_PATCHED_STEPS)} steps`,
      hint: fits
        ? 'a patch under "everywhere" applies to every step that it matches; pick one step with "nth"'
        : 'add fewer steps'
    })
  if (!fits) {
    const added = verb === 'prepend' ? notYetUsed(steps, job) : steps
    const items = verb === 'prepend' ? [...added, ...list.items] : [...list.items, ...added]
    return added.length > 0 ? set(job, 'steps', { ...list, items }) : job
  }
  let count = 0
  return withEachStep(job, step =>
    fits(step) && (!nth || ++count === nth.value) ? replacing(step, patch, report) : [step]
  )
}

/** Applies the patches of a change. Unlike a directive's, each applies to all the steps that it fits, and may fit none. */
export const withPatches = (body: Mapping, patches: readonly Patch[], report: Report): Mapping =>
  patches.reduce((job, patch) => withPatch(job, patch, report), body)
