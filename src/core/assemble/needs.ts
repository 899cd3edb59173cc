import { groupBy, uniqueBy } from '../collections.js'
import type { Problem, Report } from '../diagnostics/problem.js'
import { suggest } from '../diagnostics/suggest.js'
import { MANY_DEPENDENCIES, MAX_OUTPUT_BYTES } from '../limits.js'
import { tooLarge } from '../render/writer.js'
import { byCodePoint, digits, quote } from '../text.js'
import {
  asScalar,
  describe,
  get,
  omit,
  oneOrMany,
  scalar,
  sequence,
  set,
  textOf,
  withText,
  type Mapping,
  type Node,
  type Scalar
} from '../yaml/tree.js'
import type { Dependency, Job, Sources } from './pipeline.js'

const notAnId = (item: Node): Problem => ({
  code: 'invalid-source',
  at: item.span,
  message: `an entry of "needs" must be a job's id, but is ${describe(item)}`,
  hint: 'write needs: [first, second], or needs: first'
})

function notAJob(written: Scalar, disabled: Job | undefined, jobs: readonly Job[]): Problem {
  const name = textOf(written)
  const ids = jobs.map(({ id }) => id)
  const longForm = ids.find(id => id.endsWith(`--${name}`))
  const directive = disabled?.changedBy?.directive
  return {
    code: 'unknown-job',
    at: written.span,
    message: `"needs" names ${quote(name)}, ${disabled ? 'which is disabled' : 'but there is no such job'}`,
    related: directive && [{ at: directive.key.span, message: 'it is disabled here' }],
    hint: disabled
      ? 'remove this entry; in a package\'s job, "needs: null" under "extend" does that'
      : suggest(longForm ?? name, ids, 'the jobs are')
  }
}

/** Gives each job its own `needs`, then every job of the nearest earlier stage that has any. */
export function withNeeds(
  jobs: readonly Job[],
  disabled: readonly Job[],
  sources: Sources,
  report: Report
): Job[] {
  const byId = new Map([...disabled, ...jobs].map(job => [job.id.toLowerCase(), job]))
  const own = (job: Job): Dependency[] =>
    oneOrMany(get(job.body, 'needs')).flatMap(item => {
      const written = asScalar(item)
      const target = written && byId.get(textOf(written).toLowerCase())
      if (!written) report(notAnId(item))
      else if (target && target.change !== 'disabled') return [{ reason: 'needs', id: target.id, written }]
      else if (target ?? sources.isComplete) report(notAJob(written, target, jobs))
      return []
    })

  const known = new Set(sources.configuration.stages)
  let previous: Dependency[] = []
  let total = 0
  const result = [...groupBy(jobs, job => job.stage)].flatMap(([stage, members]) => {
    const automatic = known.has(stage) ? previous : []
    // Two wide stages multiply, so stop before the lists outgrow memory. No entry takes under 3 bytes.
    if ((total + members.length * automatic.length) * 3 > MAX_OUTPUT_BYTES) throw tooLarge()
    previous = members
      .map(({ id }) => id)
      .sort(byCodePoint)
      .map(id => ({ reason: 'stage', id }))
    return members.map(job => {
      const needs = uniqueBy([...own(job), ...automatic], ({ id }) => id)
      total += needs.length
      return { ...job, needs }
    })
  })

  if (total > MANY_DEPENDENCIES)
    report({
      code: 'many-dependencies',
      at: get(sources.configuration.keys, 'stages')?.span,
      message: `the workflow has ${digits(total)} "needs" entries, and GitHub may fail to start one with over ${digits(MANY_DEPENDENCIES)}`,
      hint: 'each job waits for every job of the stage before: put a stage with one job between two wide ones'
    })
  return result
}

/** The job's body with `needs` as it goes into the workflow. */
export function withNeedsList({ body, needs, key }: Job): Mapping {
  if (needs.length === 0) return omit(body, 'needs')
  const written = get(body, 'needs')
  const items = needs.map(one =>
    one.reason === 'needs' ? withText(one.written, one.id) : scalar(one.id, key.span)
  )
  if (written?.kind !== 'sequence') return set(body, 'needs', sequence(items, key.span))
  return set(body, 'needs', { ...written, items, flow: written.flow && items.length <= written.items.length })
}
