// Applies the changes under `everywhere`, after all directives and before anything waits for anything.
import type { Report } from '../../../diagnostics/problem.js'
import type { ChangeTarget, Everywhere, EverywhereChange } from '../../../sources/everywhere.js'
import { triggersOf } from '../../../workflow/root.js'
import {
  asMapping,
  entriesOf,
  find,
  get,
  isNull,
  mapping,
  nameOf,
  omit,
  pick,
  set,
  type Entry,
  type Mapping
} from '../../../yaml/tree.js'
import { matchersOf } from '../../expand/change-matchers.js'
import { isBroken } from '../../expand/declare.js'
import { disabledAt, withEnabledSteps } from '../../expand/enabled.js'
import { deepMerge } from '../../expand/merge.js'
import type { CustomizedJob } from '../directives.js'
import { warnOfScopesLost } from '../permissions.js'
import { withDefaults } from './defaults.js'
import { hasAll, keysFor, stepSelector } from './fits.js'
import { withPatches } from './patches.js'

/** A change is for all that fits, so a `null` or a `remove` that finds nothing in one target is no mistake. */
const lenient =
  (report: Report): Report =>
  problem =>
    problem.code === 'nothing-to-remove' ? undefined : report(problem)

function mergedInto(target: Mapping, kind: ChangeTarget, keys: Mapping, report: Report): Mapping {
  if (keys.entries.length === 0) return target
  const onAsMap = (root: Mapping): Mapping => {
    const events = kind === 'workflow' && find(keys, 'on') && !isNull(get(keys, 'on')) && triggersOf(root)
    return events ? set(root, 'on', events) : root
  }
  const merged = deepMerge(onAsMap(target), onAsMap(keys), report, kind === 'step' ? ['steps'] : [])
  return withoutHollowMaps(merged, target, keys)
}

/** A change that only removes, as `with: {token: null}` does, must leave no empty map where the target had none. */
function withoutHollowMaps(merged: Mapping, target: Mapping | undefined, keys: Mapping): Mapping {
  if (!keys.entries.some(({ value }) => value.kind === 'mapping')) return merged
  const entries = merged.entries.flatMap(member => {
    const [old, given] = [get(target, nameOf(member)), asMapping(get(keys, nameOf(member)))]
    if (member.value.kind !== 'mapping' || !given?.entries.length) return member
    const value = withoutHollowMaps(member.value, asMapping(old), given)
    return value.entries.length === 0 && !old ? [] : { key: member.key, value }
  })
  return { ...merged, entries }
}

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
    (lower, keys) => mergedInto(lower, kind, keysFor(target, kind, keys), report),
    filled
  )
  return patches.length > 0 ? withPatches(merged, patches, report) : merged
}

function withEachStep(holder: Mapping, listKey: string, change: (step: Mapping) => Mapping): Mapping {
  const list = get(holder, listKey)
  if (list?.kind !== 'sequence') return holder
  const items = list.items.map(item =>
    item.kind === 'mapping' ? change(withEachStep(item, 'parallel', change)) : item
  )
  return items.every((item, at) => item === list.items[at])
    ? holder
    : set(holder, listKey, { ...list, items })
}

function changedJob(
  job: CustomizedJob,
  change: EverywhereChange,
  root: Mapping,
  report: Report
): CustomizedJob {
  if (job.off || isBroken(job) || !matchersOf(change).job(job.id)) return job
  const fits = change.steps && stepSelector(change.steps)
  const body = fits
    ? withEachStep(job.body, 'steps', step =>
        fits(step) ? changed(step, change, [job.body, root], report) : step
      )
    : changed(job.body, change, [root], report)
  if (body === job.body) return job
  const given = change.layers
    .map(keys => find(keys, 'permissions'))
    .find(member => entriesOf(member?.value).length > 0)
  if (given && !fits) warnOfScopesLost(job.id, given, job.body, body, get(root, 'permissions'), report)
  const at = disabledAt(body, report)
  return {
    ...job,
    ...(at && { change: 'disabled', off: { at, isOwn: false } }),
    body: withEnabledSteps(omit(body, 'enabled'), report),
    everywhere: [...(job.everywhere ?? []), change]
  }
}

/** The workflow's root keys and its jobs, with each change applied in order. */
export function withEverywhere(
  keys: readonly Entry[],
  given: readonly CustomizedJob[],
  { all, ofPresets }: Everywhere,
  report: Report
): { root: readonly Entry[]; jobs: readonly CustomizedJob[] } {
  if (all.length + ofPresets.length === 0) return { root: keys, jobs: given }
  const tell = lenient(report)
  // A change to jobs sees the root keys as the changes before it have left them.
  const rootBefore = new Map<string, Mapping>()
  const root = all.reduce((before, change) => {
    rootBefore.set(change.name, before)
    return change.target === 'workflow' ? changed(before, change, [], tell) : before
  }, mapping(keys))
  const jobs = given.map(start =>
    (start.lock ? ofPresets : all).reduce(
      (job, change) =>
        change.target === 'workflow'
          ? job
          : changedJob(job, change, rootBefore.get(change.name) ?? root, tell),
      start
    )
  )
  return { root: root.entries, jobs }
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
