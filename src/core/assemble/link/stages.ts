import { groupsOf } from '../../text/collections.js'
import { byCodePoint } from '../../text/text.js'
import type { Ancestry } from './ancestry.js'
import { needsBudget, withMoreNeeds } from './needs.js'
import type { Dependency, JobWithNeeds } from './pipeline.js'

/**
 * Makes each job wait for every job of the nearest earlier stage that has any. If all of those start early,
 * they vouch for nothing before them, so it also waits for what they would have.
 */
export function withStageNeeds(jobs: readonly JobWithNeeds[], stages: readonly string[]): JobWithNeeds[] {
  const known = new Map(stages.map((stage, position) => [stage, position]))
  const frontiers: { position: number; needs: () => Dependency[] }[] = []
  const spend = needsBudget()
  let carried: JobWithNeeds[] = []
  let previous: readonly JobWithNeeds[] = []
  const asNeeds = (from: readonly JobWithNeeds[], reason: 'stage' | 'earlier-stage'): Dependency[] =>
    from.map(({ id }) => ({ reason, id }))
  /** What a job that is not enabled would have waited for is a gate of those that need it. */
  const inheritedBy = ({ passedStages }: JobWithNeeds): Dependency[] =>
    [...new Set(passedStages)].flatMap(stage => {
      const inherited =
        frontiers.find(({ position }) => position >= (known.get(stage) ?? Infinity))?.needs() ?? []
      spend(inherited.length)
      return inherited
    })

  return groupsOf(jobs, job => job.stage).flatMap(members => {
    const waiting = members.filter(job => !job.startsEarly).length
    const [earlier, count, last] = [carried, carried.length, previous]
    const needs = (): Dependency[] =>
      [...asNeeds(earlier.slice(0, count), 'earlier-stage'), ...asNeeds(last, 'stage')].sort((a, b) =>
        byCodePoint(a.id, b.id)
      )
    const position = known.get(members[0].stage)
    if (position !== undefined) frontiers.push({ position, needs })
    const automatic = waiting > 0 && position !== undefined ? needs() : []
    spend(waiting * automatic.length)
    if (waiting > 0) carried = []
    else for (const job of previous) carried.push(job)
    previous = members
    return members.map(job =>
      job.startsEarly
        ? withMoreNeeds(job, inheritedBy(job))
        : job.needs.length > 0
          ? withMoreNeeds(job, automatic)
          : { ...job, needs: automatic }
    )
  })
}

/** Drops what was carried over a stage, where another dependency already waits for it. */
export function withoutImpliedNeeds(job: JobWithNeeds, ancestry: Ancestry): JobWithNeeds {
  if (!job.needs.some(({ reason }) => reason === 'earlier-stage')) return job
  const implied = ancestry.above(job.needs.map(({ id }) => id))
  return {
    ...job,
    needs: job.needs.filter(
      ({ reason, id }) => reason !== 'earlier-stage' || !implied.has(ancestry.indexOf(id))
    )
  }
}
