import { uniqueBy } from '../collections.js'
import type { Problem, Report } from '../diagnostics/problem.js'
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
import type { JobIndex } from './references.js'

const notAnId = (item: Node): Problem => ({
  code: 'invalid-source',
  at: item.span,
  message: `an entry of "needs" must be a job's id, but is ${describe(item)}`,
  hint: 'write needs: [first, second], or needs: first'
})

function notAJob(written: Scalar, disabled: Job | undefined, hint: () => string): Problem {
  const directive = disabled?.changedBy?.directive
  return {
    code: 'unknown-job',
    at: written.span,
    message: `"needs" names ${quote(textOf(written))}, ${disabled ? 'which is disabled' : 'but there is no such job'}`,
    related: directive && [{ at: directive.key.span, message: 'it is disabled here' }],
    hint: disabled
      ? 'remove this entry. In a package\'s job, "needs: null" under "extend" removes all that it names, and "replace" gives it others'
      : hint()
  }
}

/** Gives a job the dependencies that its own `needs` names. */
export function withOwnNeeds(job: Job, index: JobIndex, isComplete: boolean, report: Report): Job {
  const items = oneOrMany(get(job.body, 'needs'))
  const needs = items.flatMap((item): Dependency[] => {
    const written = asScalar(item)
    const [target, other] = written
      ? index.resolve(textOf(written), job, written.span.file, () => written.span)
      : []
    if (!written) report(notAnId(item))
    else if (other) return []
    else if (target && target.change !== 'disabled') return [{ reason: 'needs', id: target.id, written }]
    else if (target ?? isComplete) report(notAJob(written, target, () => index.hintFor(textOf(written), job)))
    return []
  })
  return { ...job, needs: uniqueBy(needs, ({ id }) => id), lacksNeeds: needs.length < items.length }
}

/** Adds dependencies that the job does not have yet. Its own stay first, and the rest are sorted. */
export function withMoreNeeds(job: Job, more: readonly Dependency[]): Job {
  if (more.length === 0) return job
  const all = uniqueBy([...job.needs, ...more], ({ id }) => id)
  const automatic = all.filter(({ reason }) => reason !== 'needs').sort((a, b) => byCodePoint(a.id, b.id))
  return { ...job, needs: [...all.filter(({ reason }) => reason === 'needs'), ...automatic] }
}

/** Wide stages multiply, so this stops the lists before they outgrow memory. No entry takes under 3 bytes. */
export function needsBudget(): (entries: number) => void {
  let total = 0
  return entries => {
    total += entries
    if (total * 3 > MAX_OUTPUT_BYTES) throw tooLarge()
  }
}

export function warnOfManyNeeds(jobs: readonly Job[], { configuration }: Sources, report: Report): void {
  const total = jobs.reduce((sum, { needs }) => sum + needs.length, 0)
  if (total > MANY_DEPENDENCIES)
    report({
      code: 'many-dependencies',
      at: get(configuration.keys, 'stages')?.span,
      message: `the workflow has ${digits(total)} "needs" entries, and GitHub may fail to start one with over ${digits(MANY_DEPENDENCIES)}`,
      hint: 'each job waits for every job of the stage before: put a stage with one job between two wide ones'
    })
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
