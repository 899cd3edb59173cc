import { maySkip } from '../../../expressions/condition.js'
import { isCondition } from '../../../expressions/embedded.js'
import { readsOf } from '../../../expressions/reads.js'
import type { ProjectHook } from '../../../sources/project.js'
import type { SourceFile, Span } from '../../../text/source-file.js'
import { quote } from '../../../text/text.js'
import { fingerprint } from '../../../yaml/equal.js'
import { placeWithin } from '../../../yaml/origin.js'
import { eachScalar, find, get, textOf, type Node } from '../../../yaml/tree.js'
import type { CustomizedJob } from '../../customize/directives.js'
import type { Graph } from '../graph.js'
import type { ResolvedJob } from '../pipeline.js'
import { NEVER, type Formula, type Logic } from './logic.js'
import type { Runs } from './runs.js'

/** When each job runs, without the project's changes and with them. */
export interface Sides {
  readonly logic: Logic
  readonly before: Runs
  readonly after: Runs
}

type Files = ReadonlySet<SourceFile>

/** A place that breaks a lock. `fault` goes on from "job x is locked by y,". */
export interface Culprit {
  readonly at: Span
  readonly fault: string
  readonly hint: string
}

/** What the project wrote that can skip a job. */
function skipperOf(
  { condition, innerSkips, body, original, needs, selection, package: owner, base }: ResolvedJob,
  changedBy: Pick<ProjectHook, 'body'> | undefined,
  file: Files
): Culprit | undefined {
  const inCondition =
    maySkip(condition) && (placeWithin(condition.key, file) ?? placeWithin(condition.node, file))
  if (inCondition)
    return {
      at: inCondition,
      fault: 'and would be skipped whenever this condition is false',
      hint: 'move the condition from this job to its steps'
    }
  const inPaths =
    selection &&
    (find(changedBy?.body, 'paths')?.key.span ??
      (file.has(selection.at.file) ? selection.at : firstPlaceWithin(get(original, 'paths'), file)))
  if (inPaths)
    return {
      at: inPaths,
      fault: 'and would be skipped whenever no changed file matches these "paths"',
      hint: 'remove these "paths"'
    }
  const uses = innerSkips === 'maybe' || innerSkips === 'unseen' ? get(body, 'uses') : undefined
  const inCall =
    uses &&
    (placeWithin(uses, file) ??
      find(changedBy?.body, 'with')?.key.span ??
      firstPlaceWithin(get(body, 'with'), file))
  if (inCall)
    return {
      at: inCall,
      fault: 'and could be skipped whenever a job inside this called workflow is skipped',
      hint:
        (owner ?? base)
          ? 'set these values of the call in its package or in the configuration'
          : 'move the call to the same stage or a later one'
    }
  const [inNeeds] = changedBy
    ? needs.flatMap(need => (need.reason === 'needs' ? (placeWithin(need.written, file) ?? []) : []))
    : []
  return (
    inNeeds && {
      at: inNeeds,
      fault: 'and would be skipped whenever this job is skipped',
      hint: 'remove this entry'
    }
  )
}

export function firstPlaceWithin(node: Node | undefined, file: Files): Span | undefined {
  let found: Span | undefined
  if (node) eachScalar(node, value => (found ??= placeWithin(value, file)))
  return found
}

/** A gate reads the results of all its direct `needs`. These are the jobs that now stand between it and one of those. */
export function blindersOf(old: ResolvedJob, job: ResolvedJob, after: Runs): ResolvedJob[] {
  let readsAll = false as boolean
  eachScalar(job.body, (value, path) => {
    readsAll ||= readsOf('needs', textOf(value), isCondition(path)).some(({ names }) => names.length === 0)
  })
  // A job that a failure skips decides nothing by it.
  if (!readsAll || !job.condition?.callsStatus) return []
  const direct = new Set(job.needs.map(({ id }) => id))
  const isBlinded = old.needs.some(({ id }) => !direct.has(id) && after.jobs.has(id.toLowerCase()))
  return isBlinded
    ? after.before(job).filter(({ id }) => direct.has(id) && !old.needs.some(need => need.id === id))
    : []
}

/** The changes of the project that take part in a locked job's loss. */
export function culpritsOf(
  locked: ResolvedJob,
  loss: Formula,
  { logic, before, after }: Sides,
  graph: Graph,
  file: Files
): Culprit[] {
  const { file: manifest, everywhere } = graph.sources.configuration
  const changeOf = (job: CustomizedJob): Pick<ProjectHook, 'key' | 'body'> | undefined => {
    const general = job.everywhere?.findLast(({ key }) => key.span.file === manifest)
    if (general) return { key: general.key, body: general.layers.at(-1) }
    const inBaseline = before.jobs.get(job.id.toLowerCase())?.everywhere ?? []
    const optOut = everywhere.ownNames?.find(key => inBaseline.some(({ name }) => name === textOf(key)))
    return (
      job.changes.findLast(({ by }) => file.has(by.file))?.hook ??
      (optOut && { key: optOut, body: undefined })
    )
  }
  const earlier = after.before(locked)
  const lost = earlier.filter(({ id }) => logic.all([loss, before.of(id), logic.not(after.of(id))]) !== NEVER)
  const skippers = lost.flatMap(job => skipperOf(job, changeOf(job), file) ?? [])
  if (skippers.length > 0) return skippers

  const bringers = lost.flatMap(({ id }) =>
    [...(before.jobs.get(id.toLowerCase())?.selection?.along.values() ?? [])].map(by => ({ id, by }))
  )
  const [unbrought] = bringers.flatMap(({ id, by }) => {
    const job = [...graph.jobs, ...graph.disabled].find(one => one.id === by)
    const at = job && changeOf(job)?.key.span
    return at
      ? {
          at,
          fault: `and needs ${quote(id)}, which may no longer run along with this job after this change`,
          hint: 'remove this change'
        }
      : []
  })
  if (unbrought) return [unbrought]
  const old = before.jobs.get(locked.id.toLowerCase())
  const blinders = old ? blindersOf(old, locked, after) : []
  if (blinders.length > 0)
    return blinders.map(({ key }) => ({
      at: key.span,
      fault: 'and with this job in between, it would no longer see the results of the earlier jobs',
      hint: 'move this job to a stage that has other jobs'
    }))
  const readers = old ? [...before.before(old), old] : []
  const isRead = ({ id }: CustomizedJob): boolean =>
    readers.some(({ body }) => fingerprint(body).toLowerCase().includes(id.toLowerCase()))
  const differs = ({ id }: CustomizedJob): boolean =>
    [...(before.outputs.get(id.toLowerCase()) ?? [])].some(
      ([name, signature]) => after.outputs.get(id.toLowerCase())?.get(name) !== signature
    )
  const placesOf = (jobs: readonly CustomizedJob[]): Span[] =>
    jobs.flatMap(
      job =>
        changeOf(job)?.key.span ??
        (job.package && job.package !== locked.package ? firstPlaceWithin(job.body, file) : undefined) ??
        []
    )
  const isOtherwise = ({ id }: ResolvedJob): boolean => before.of(id) !== after.of(id)
  const [deciding = []] = [
    [...graph.disabled.filter(isRead), ...earlier.filter(differs)],
    earlier.filter(isOtherwise)
  ]
    .map(placesOf)
    .filter(some => some.length > 0)
  return deciding.map(at => ({
    at,
    fault: 'and this change affects whether it runs',
    hint: "remove this change, and use the inputs of the locked job's package or base, or ask its owners"
  }))
}
