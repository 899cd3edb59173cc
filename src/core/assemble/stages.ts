import { groupsOf } from '../collections.js'
import type { Report } from '../diagnostics/problem.js'
import { byCodePoint } from '../text.js'
import { describe, get, omit } from '../yaml/tree.js'
import type { Ancestry } from './ancestry.js'
import { needsBudget, withMoreNeeds } from './needs.js'
import type { Dependency, Job } from './pipeline.js'

/** Takes our `wait_for_stage` out of a job's body. */
export function withWaitForStage(job: Job, report: Report): Job {
  const value = get(job.body, 'wait_for_stage')
  if (!value) return job
  // Checked here, not by the schema, since a package may read an input for it.
  if (value.kind !== 'scalar' || typeof value.value !== 'boolean')
    report({
      code: 'invalid-source',
      at: value.span,
      message: `"wait_for_stage" must be true or false, but is ${describe(value)}`,
      hint: 'write it without quotes, or read a boolean input'
    })
  const isEarly = value.kind === 'scalar' && value.value === false
  return { ...job, body: omit(job.body, 'wait_for_stage'), startsEarly: isEarly ? value.span : undefined }
}

/**
 * Makes each job wait for every job of the nearest earlier stage that has any. If all of those start early,
 * they vouch for nothing before them, so it also waits for what they would have.
 */
export function withStageNeeds(jobs: readonly Job[], stages: readonly string[]): Job[] {
  const known = new Set(stages)
  const spend = needsBudget()
  let carried: Job[] = []
  let previous: readonly Job[] = []
  const asNeeds = (from: readonly Job[], reason: 'stage' | 'earlier-stage'): Dependency[] =>
    from.map(({ id }) => ({ reason, id }))
  return groupsOf(jobs, job => job.stage).flatMap(members => {
    const waiting = members.filter(job => !job.startsEarly).length
    const frontier =
      waiting > 0 && known.has(members[0].stage)
        ? [...asNeeds(carried, 'earlier-stage'), ...asNeeds(previous, 'stage')]
        : []
    const automatic = frontier.sort((a, b) => byCodePoint(a.id, b.id))
    spend(waiting * automatic.length)
    if (waiting > 0) carried = []
    else for (const job of previous) carried.push(job)
    previous = members
    return members.map(job =>
      job.startsEarly
        ? job
        : job.needs.length > 0
          ? withMoreNeeds(job, automatic)
          : { ...job, needs: automatic }
    )
  })
}

/** Drops what was carried over a stage, where another dependency already waits for it. */
export function withoutImpliedNeeds(job: Job, ancestry: Ancestry): Job {
  if (!job.needs.some(({ reason }) => reason === 'earlier-stage')) return job
  const implied = ancestry.above(job.needs.map(({ id }) => id))
  return {
    ...job,
    needs: job.needs.filter(
      ({ reason, id }) => reason !== 'earlier-stage' || !implied.has(ancestry.indexOf(id))
    )
  }
}
