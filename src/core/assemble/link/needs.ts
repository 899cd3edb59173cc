import type { Problem, Report } from '../../diagnostics/problem.js'
import { tooLarge } from '../../diagnostics/too-large.js'
import { NO_STAGE } from '../../sources/hooks.js'
import type { Sources } from '../../sources/sources.js'
import { memoized, sumOf, uniqueBy } from '../../text/collections.js'
import { MANY_DEPENDENCIES, MAX_OUTPUT_BYTES } from '../../text/limits.js'
import { routeOf, type Span } from '../../text/source-file.js'
import { byCodePoint, digits, oneLine, quote } from '../../text/text.js'
import { isEqual } from '../../yaml/equal.js'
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
} from '../../yaml/tree.js'
import type { CustomizedJob } from '../customize/directives.js'
import { groupOf, holdsAgainst, withErrorIn } from '../expand/declare.js'
import { falseAt } from '../expand/enabled.js'
import type { Dependency, JobWithNeeds } from './pipeline.js'
import type { JobIndex } from './references.js'

const notAnId = (item: Node): Problem => ({
  code: 'invalid-source',
  at: item.span,
  message: `an entry of "needs" must be a job's id, but is ${describe(item)}`,
  hint: 'write needs: [first, second], or needs: first'
})

function notAJob(written: Scalar, disabled: CustomizedJob | undefined, hint: () => string): Problem {
  return {
    code: 'unknown-job',
    at: written.span,
    message: `"needs" names ${quote(textOf(written))}, ${disabled ? 'which is disabled' : 'but there is no such job'}`,
    related: disabled?.off && [{ at: disabled.off.at, message: 'the job is disabled here' }],
    hint: disabled
      ? `remove this entry; if the job is declared in another file, write needs: {remove: [${oneLine(textOf(written))}]} beside "extend: true"`
      : hint()
  }
}

const earlyStartOf = (body: Mapping, report: Report): Span | undefined =>
  falseAt(body, 'wait_for_stage', report)

/** Whether a name for a job that is not enabled stands in that job's own file, which is written to do without it. */
export const isOptionalIn = ({ off, source }: CustomizedJob, at: Span): boolean =>
  !!off?.isOwn && [at, ...routeOf(at).map(note => note.at)].some(({ file }) => file === source.file)

/**
 * The body from which `heir` takes the gates of an optional job that is off. The repository's changes to a job that is
 * off have no effect, and neither have those of a file that the heir is locked against.
 */
function bodyPassedOn(optional: CustomizedJob, { lock }: CustomizedJob, { configuration }: Sources): Mapping {
  const first = optional.changes.findIndex(
    ({ by }) => by.level >= configuration.own.level || (!!lock && holdsAgainst(lock, by.level))
  )
  return optional.bodiesBefore[first] ?? optional.body
}

/** Gives a job the dependencies that its own `needs` names. For an optional job that is off, it gets that one's. */
export function withOwnNeeds(
  job: CustomizedJob,
  index: JobIndex,
  sources: Sources,
  spend: (entries: number) => void,
  report: Report
): JobWithNeeds {
  const needs: Dependency[] = []
  let lacksNeeds = false
  const passed = new Set([job])
  const bodyOf = (from: CustomizedJob): Mapping =>
    from === job ? job.body : bodyPassedOn(from, job, sources)
  const writtenBy = (from: CustomizedJob) =>
    oneOrMany(get(bodyOf(from), 'needs'))
      .map(item => ({ item, from }))
      .reverse()
  const open = writtenBy(job)
  for (let next; (next = open.pop());) {
    const { item, from } = next
    const written = asScalar(item)
    const [target, other] = written
      ? index.resolve(textOf(written), from, written.span.file, () => written.span)
      : []
    if (written && target && !other && !target.off) needs.push({ reason: 'needs', id: target.id, written })
    else if (written && target && !other && isOptionalIn(target, written.span)) {
      const more = passed.has(target) ? [] : writtenBy(target)
      passed.add(target)
      spend(more.length)
      for (const one of more) open.push(one)
    } else if (from === job || oneOrMany(get(from.body, 'needs')).some(kept => isEqual(kept, item))) {
      // Where a job is gone, removing it from the `needs` of the optional job does mend this error.
      lacksNeeds = true
      if (!written) report(notAnId(item))
      else if (!other && (target ?? sources.isComplete))
        report(notAJob(written, target, () => index.hintFor(textOf(written), from)))
    }
  }
  return {
    ...(lacksNeeds ? withErrorIn(job, 'needs') : job),
    body: omit(job.body, 'wait_for_stage'),
    startsEarly: earlyStartOf(job.body, report),
    passedStages: [...passed].flatMap(one =>
      one === job || earlyStartOf(bodyOf(one), report) ? [] : one.stage
    ),
    passedJobs: [...passed].slice(1).map(one => ({ ...one, body: bodyOf(one) })),
    needs: uniqueBy(needs, ({ id }) => id)
  }
}

/** Adds dependencies that the job does not have yet. Its own stay first, and the rest are sorted. */
export function withMoreNeeds<Kind extends JobWithNeeds>(job: Kind, more: readonly Dependency[]): Kind {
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

export function warnOfManyNeeds(
  jobs: readonly JobWithNeeds[],
  { configuration }: Sources,
  report: Report
): void {
  const total = sumOf(jobs, ({ needs }) => needs.length)
  if (total > MANY_DEPENDENCIES)
    report({
      code: 'many-dependencies',
      at: get(configuration.keys, 'stages')?.span,
      message: `the workflow has ${digits(total)} "needs" entries, and GitHub may fail to start a workflow with over ${digits(MANY_DEPENDENCIES)}`,
      hint: 'each job waits for every job of the stage before: put a stage with one job between two stages that have many'
    })
}

/** The jobs of a stage share one list, and such lists are half of a large workflow. */
const itemsFor = memoized((needs: readonly Dependency[]) =>
  needs.map(one => (one.reason === 'needs' ? withText(one.written, one.id) : scalar(one.id)))
)

/** The job's body with `needs` as it goes into the workflow. */
export function withNeedsList(job: JobWithNeeds): Mapping {
  const { body, needs, key } = job
  if (needs.length === 0) return omit(body, 'needs')
  const written = get(body, 'needs')
  const items = itemsFor(needs)
  if (written?.kind !== 'sequence')
    return set(body, 'needs', { ...sequence(items, key.span), flow: groupOf(job) === NO_STAGE })
  return set(body, 'needs', { ...written, items, flow: written.flow && items.length <= written.items.length })
}
