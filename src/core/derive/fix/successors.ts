// What became of a job or a step that the manifest names. Renames are found as the change report finds them.
import type { CustomizedJob } from '../../assemble/customize/directives.js'
import { stepsFitting } from '../../assemble/customize/patch-steps.js'
import { jobsMapOf, libraryView, repositoryView } from '../../changes/library/views.js'
import { areAlikeSteps, pairSteps } from '../../changes/pairing.js'
import { renamesIn } from '../../changes/renames.js'
import { nearest } from '../../diagnostics/suggest.js'
import { SEPARATOR } from '../../sources/ids.js'
import type { Patch } from '../../sources/patches.js'
import { stepsOf } from '../../workflow/steps.js'
import { isEqual } from '../../yaml/equal.js'
import { asMapping, asText, find, get, mapping, nameOf, type Mapping, type Node } from '../../yaml/tree.js'
import type { FixSubject } from './mend.js'

/** It has another name now, the library dropped it, or that cannot be told. */
export type Successor<Item> =
  { readonly kind: 'renamed'; readonly to: Item } | { readonly kind: 'dropped' | 'in-doubt' }

/** The library's jobs before its release, by id. The workflow's file lacks the ones that were off. */
export function formerJobs({ former, existing }: FixSubject): Mapping | undefined {
  const view = former && libraryView(former)
  return view ? jobsMapOf(view.jobs.values()) : asMapping(get(existing, 'jobs'))
}

/** The library's jobs that were not there before. */
export function newJobs(subject: FixSubject): CustomizedJob[] {
  const [before, own] = [formerJobs(subject), repositoryView(subject.sources)]
  // In the workflow's file, a job that is off seems to be new each time.
  const isKnownOff = ({ id }: CustomizedJob): boolean => !subject.former && !!own?.jobs.get(id)?.off
  return [...(libraryView(subject.sources)?.jobs.values() ?? [])].filter(
    job => !find(before, job.id) && !isKnownOff(job)
  )
}

/**
 * Whether the library has put one of these steps into another job. What turns the step off would not reach it there.
 * @param home The id that their own job has now.
 */
export function hasMovedAway(
  steps: readonly Node[],
  subject: FixSubject,
  home: string | undefined,
  isSame: (old: Node, fresh: Node) => boolean = areAlikeSteps
): boolean {
  const before = formerJobs(subject)
  const jobs = [...(libraryView(subject.sources)?.jobs.values() ?? [])]
  const renames = renamesIn(before, jobsMapOf(jobs))
  const isOff = (id: string): boolean => !!repositoryView(subject.sources)?.jobs.get(id)?.off
  return jobs
    .filter(({ id }) => id !== home && !isOff(id))
    .flatMap(({ id, body }) => pairSteps(stepsOf(get(before, renames.get(id) ?? id)), stepsOf(body)))
    .filter(({ before: was, after }) => !isEqual(was, after))
    .some(({ before: was, after }) => !!after && steps.some(step => (was ? isEqual : isSame)(step, after)))
}

/** @param name The job's id in the workflow, or in its file. */
export function successorOfJob(name: string, subject: FixSubject): Successor<CustomizedJob> {
  const [before, now] = [formerJobs(subject), libraryView(subject.sources)?.jobs]
  if (!before || !now) return { kind: 'in-doubt' }
  const come = newJobs(subject)
  const [old, twin] = before.entries.filter(
    one => !now.has(nameOf(one)) && (nameOf(one) === name || nameOf(one).endsWith(SEPARATOR + name))
  )
  // A name that the earlier release lacks too is a slip, and the job that it was meant for is still there.
  if (twin || (!old && (subject.former ?? nearest(name, now.keys()) !== undefined)))
    return { kind: 'in-doubt' }
  const gone = mapping(before.entries.filter(one => !now.has(nameOf(one))))
  const renames = renamesIn(gone, jobsMapOf(come))
  const to = old && come.find(({ id }) => renames.get(id) === nameOf(old))
  const unexplained = come.filter(({ id }) => !renames.has(id))
  const pairs = pairSteps(stepsOf(old?.value), stepsOf(to?.body))
  const left = pairs.flatMap(pair => (pair.after ? [] : (pair.before ?? [])))
  // A step that seems to be edited may have left too, if another job now has it just as it was.
  const edited = pairs.flatMap(pair => (isEqual(pair.before, pair.after) ? [] : (pair.before ?? [])))
  if (hasMovedAway(left, subject, to?.id) || hasMovedAway(edited, subject, to?.id, isEqual))
    return { kind: 'in-doubt' }
  if (!old || !to) return { kind: (old ? unexplained : come).length === 0 ? 'dropped' : 'in-doubt' }
  // A job that was split has more than one heir, and two alike jobs that became one leave it open whose heir that is.
  const hasRivalHeir =
    renamesIn(mapping([old]), jobsMapOf(come.filter(job => job !== to && !isSurelyOther(job, renames, gone))))
      .size > 0
  const others = mapping(
    gone.entries.filter(one => one !== old && ![...renames.values()].includes(nameOf(one)))
  )
  return hasRivalHeir || renamesIn(others, jobsMapOf([to])).size > 0
    ? { kind: 'in-doubt' }
    : { kind: 'renamed', to }
}

/** Whether a new job has just the steps of the old one that it is paired with. */
const isSurelyOther = (
  { id, body }: CustomizedJob,
  renames: ReadonlyMap<string, string>,
  gone: Mapping
): boolean => renames.has(id) && isEqual(get(body, 'steps'), get(gone, renames.get(id) ?? '', 'steps'))

/** @param isAccounted Whether a step of the library is known to be missing from the workflow's file for another reason. */
export function successorOfStep(
  { selector, nth }: Pick<Patch, 'selector' | 'nth'>,
  before: readonly Node[],
  now: readonly Node[],
  isAccounted: (step: Node) => boolean
): Successor<Node> {
  const fitting = stepsFitting(asText(selector) ?? '', before)
  const old = nth ? fitting[Number(nth.value) - 1] : fitting.length === 1 ? fitting[0] : undefined
  if (!old && fitting.length > 0) return { kind: 'in-doubt' }
  const pairs = pairSteps(before, now)
  const come = pairs.flatMap(pair =>
    !pair.before && pair.after && !isAccounted(pair.after) ? pair.after : []
  )
  const to = old && pairs.find(pair => pair.before === old)?.after
  if (!to) return { kind: come.length === 0 ? 'dropped' : 'in-doubt' }
  const hasRival = come.some(step => areAlikeSteps(old, step))
  return hasRival ? { kind: 'in-doubt' } : { kind: 'renamed', to }
}
