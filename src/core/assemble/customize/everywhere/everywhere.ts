// Applies the changes under `everywhere`, after all directives and before anything waits for anything.
import { IGNORE_PROBLEMS, type Report } from '../../../diagnostics/problem.js'
import { tooLarge } from '../../../diagnostics/too-large.js'
import type { Everywhere, EverywhereChange } from '../../../sources/everywhere.js'
import { MAX_OUTPUT_BYTES } from '../../../text/limits.js'
import { stepsOf } from '../../../workflow/steps.js'
import { weigh } from '../../../yaml/size.js'
import {
  entriesOf,
  find,
  get,
  mapping,
  omit,
  pick,
  sequence,
  set,
  type Entry,
  type Mapping
} from '../../../yaml/tree.js'
import { matchersOf } from '../../expand/change-matchers.js'
import { isBroken, workflowIdOf } from '../../expand/declare.js'
import { disabledAt, withEnabledSteps } from '../../expand/enabled.js'
import type { CustomizedJob } from '../directives.js'
import { warnOfScopesLost } from '../permissions.js'
import { withDefaults } from './defaults.js'
import { extended } from './extend.js'
import { hasAll, keysFor, stepSelector } from './fits.js'
import { withPatches } from './patches.js'
import { withEachStep } from './steps.js'

/** A change is for all that fits, so a `null` or a `remove` that finds nothing in one target is no mistake. */
const lenient =
  (report: Report): Report =>
  problem =>
    problem.code === 'nothing-to-remove' ? undefined : report(problem)

/** Gives the very same target where the change does not fit it, or has nothing for it. */
function changed(
  target: Mapping,
  change: EverywhereChange,
  outer: readonly Mapping[],
  report: Report
): Mapping {
  const { target: kind, where, defaults, layers, patches } = change
  if (where && !hasAll(where, target)) return target
  const filled = defaults ? withDefaults(target, kind, keysFor(target, kind, defaults), outer) : target
  const merged = layers.reduce(
    (lower, keys) => extended(lower, kind, keysFor(target, kind, keys), report),
    filled
  )
  return patches.length > 0 ? withPatches(merged, patches, report) : merged
}

function changedSteps(body: Mapping, change: EverywhereChange, root: Mapping, report: Report): Mapping {
  const fits = stepSelector(change.steps ?? [])
  return withEachStep(body, step => [fits(step) ? changed(step, change, [body, root], report) : step])
}

/** @param id The id by which the change's `jobs` know the job. */
function changedJob(
  job: CustomizedJob,
  id: string,
  change: EverywhereChange,
  root: Mapping,
  report: Report
): CustomizedJob {
  if (job.off || isBroken(job) || !matchersOf(change).job(id)) return job
  const body = change.steps
    ? changedSteps(job.body, change, root, report)
    : changed(job.body, change, [root], report)
  if (body === job.body) return job
  const given = change.layers
    .map(keys => find(keys, 'permissions'))
    .find(member => entriesOf(member?.value).length > 0)
  if (given && !change.steps)
    warnOfScopesLost(job.id, given, job.body, body, get(root, 'permissions'), report)
  const at = disabledAt(body, report)
  const enabled = withEnabledSteps(omit(body, 'enabled'), report)
  // A job that the change leaves with no steps is then reported at the change.
  const isEmptied = stepsOf(enabled).length === 0 && stepsOf(job.body).length > 0
  return {
    ...job,
    ...(at && { change: 'disabled', off: { at, isOwn: false } }),
    body: isEmptied ? set(enabled, 'steps', sequence([], change.key.span)) : enabled,
    everywhere: [...(job.everywhere ?? []), change]
  }
}

/** The root keys after the changes to the workflow. Each other change comes with those keys as they are at its turn. */
function rootsUnder(
  changes: readonly EverywhereChange[],
  start: Mapping,
  report: Report
): { root: Mapping; toJobs: { change: EverywhereChange; root: Mapping }[] } {
  let root = start
  const toJobs = []
  for (const change of changes)
    if (change.target === 'workflow') root = changed(root, change, [], report)
    else toJobs.push({ change, root })
  return { root, toJobs }
}

/** The workflow's root keys and its jobs, with each change applied in order. */
export function withEverywhere(
  keys: readonly Entry[],
  given: readonly CustomizedJob[],
  { all, ofPresets, libraryKeepsIds }: Everywhere,
  report: Report
): { root: readonly Entry[]; jobs: readonly CustomizedJob[] } {
  if (all.length + ofPresets.length === 0) return { root: keys, jobs: given }
  const tell = lenient(report)
  const own = rootsUnder(all, mapping(keys), tell)
  // The repository's changes to the workflow must not decide which of the presets' defaults a locked job gets.
  const asWritten =
    all !== ofPresets && given.some(({ lock }) => lock)
      ? rootsUnder(ofPresets, mapping(keys), IGNORE_PROBLEMS)
      : own
  let room = MAX_OUTPUT_BYTES
  const jobs = given.map(start => {
    // The repository's `job_ids` and `stages` must not take a locked job out of a change's reach.
    const id =
      start.lock && libraryKeepsIds !== undefined
        ? workflowIdOf(start.stage, start.sourceId, start.package, { keepsIds: libraryKeepsIds })
        : start.id
    const result = (start.lock ? asWritten : own).toJobs.reduce(
      (job, { change, root }) => changedJob(job, id, change, root, tell),
      start
    )
    // One change is copied into every job, so stop before more work is spent on a workflow that cannot fit.
    if (result !== start && !result.off) room -= weigh(result.body, room)
    if (room < 0) throw tooLarge()
    return result
  })
  return { root: own.root.entries, jobs }
}

/**
 * A job that we generate decides what runs and what passes. So it takes only a runner and a timeout, and from the presets
 * the steps that they put first.
 */
export function withEverywhereOnGenerated<Kind extends CustomizedJob>(
  start: Kind,
  { all, ofPresets }: Everywhere,
  report: Report
): Kind {
  const allowed = (keys: Mapping): Mapping => pick(keys, ['runs-on', 'timeout-minutes'])
  return all.reduce((job, change) => {
    if (change.target !== 'job' || !matchersOf(change).job(job.id)) return job
    const asWritten =
      change.patches.length > 0 ? ofPresets.find(({ name }) => name === change.name) : undefined
    const narrowed = {
      ...change,
      defaults: change.defaults && allowed(change.defaults),
      layers: change.layers.map(allowed),
      patches: asWritten?.patches.filter(({ verb }) => verb === 'prepend') ?? []
    }
    const body = changed(job.body, narrowed, [], lenient(report))
    return body === job.body
      ? job
      : { ...job, body: withEnabledSteps(body, report), everywhere: [...(job.everywhere ?? []), change] }
  }, start)
}
