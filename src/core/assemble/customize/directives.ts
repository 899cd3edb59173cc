import { isFatal, noting, type Report } from '../../diagnostics/problem.js'
import type { EverywhereChange } from '../../sources/everywhere.js'
import { isFromInput, type Span } from '../../text/source-file.js'
import { listOf, quote } from '../../text/text.js'
import { BLANK, find, get, isNull, nameOf, omit, type Entry, type Mapping } from '../../yaml/tree.js'
import { isBroken, withEntryPaths, withErrorIn, type DeclaredJob } from '../expand/declare.js'
import { disabledAt, withEnabledSteps } from '../expand/enabled.js'
import { mergedJob, withCommentsOf } from '../expand/merge.js'
import { withFileEnv } from './env.js'
import { patchSteps } from './patch-steps.js'
import type { JobChange } from './targets.js'

/** A job with its final body. */
export interface CustomizedJob extends DeclaredJob {
  readonly change: 'extended' | 'replaced' | 'disabled' | undefined
  /** The entries that changed it, from the lowest file up. */
  readonly changes: readonly JobChange[]
  /** Its body before those. */
  readonly original: Mapping
  /** Its body before each of those. */
  readonly bodiesBefore: readonly Mapping[]
  /** Its body after all of those, before it gets its package's permissions and other jobs' final ids. */
  readonly settled: Mapping
  /** The changes under `everywhere` that changed it, after all of those. */
  readonly everywhere?: readonly EverywhereChange[]
  /** What turns it off. If that is its own `enabled`, the jobs of its file expect to do without it. */
  readonly off: { readonly at: Span; readonly isOwn: boolean } | undefined
}

function warnOfNoEffect(job: CustomizedJob, entries: readonly Entry[], hint: string, report: Report): void {
  if (entries[0])
    report({
      code: 'ignored-keys',
      at: entries[0].key.span,
      message: `job ${quote(job.id)} is disabled, so its ${listOf(entries.map(nameOf).map(quote))} here can have no effect`,
      related:
        job.off && job.off.at.file !== entries[0].key.span.file
          ? [{ at: job.off.at, message: 'the job is turned off here' }]
          : [],
      hint
    })
}

function offBy(body: Mapping, isOwn: boolean, report: Report): CustomizedJob['off'] {
  const at = disabledAt(body, report)
  return at && { at, isOwn }
}

/** The last of an entry's fragments and own keys to say `enabled`. A `null` takes back what an earlier one said. */
function switchAmong(layers: readonly Mapping[]): Mapping | undefined {
  const switches = layers.filter(over => find(over, 'enabled'))
  return switches.length > 1 && isNull(get(switches.at(-1), 'enabled')) ? undefined : switches.at(-1)
}

/** @param below The job's own file, if that file's `env` has not been put into the job yet. */
function extend(
  job: CustomizedJob,
  change: JobChange,
  changes: Mapping,
  below: DeclaredJob['source'] | undefined,
  report: Report
): CustomizedJob {
  const { hook, directive, by } = change
  const layers = [...directive.included, changes]
  const base = withFileEnv(job.id, job.body, { below, above: by, changes: layers }, report)
  const merged = layers.reduce((body, over) => mergedJob(body, omit(over, 'enabled'), report), base)
  const switched = switchAmong(layers)
  const stepsLeftOut = layers.some(over => find(over, 'steps')) ? [] : (job.stepsLeftOut ?? [])
  const turned = switched && offBy(switched, false, report)
  return {
    ...job,
    change: job.change ?? 'extended',
    key: withCommentsOf(job.key, hook.key),
    body: patchSteps(job.id, merged, hook, report, stepsLeftOut),
    stepsLeftOut: [...stepsLeftOut, ...(hook.stepsLeftOut ?? [])],
    off: switched ? turned && (job.off ?? turned) : job.off
  }
}

function replace(job: CustomizedJob, { hook, by }: JobChange, given: Mapping, report: Report): CustomizedJob {
  const name = find(given, 'name') ? undefined : find(job.body, 'name')
  const body = name
    ? { ...given, entries: [name, ...given.entries] }
    : isNull(get(given, 'name'))
      ? omit(given, 'name')
      : given
  return {
    ...job,
    change: 'replaced',
    stepsLeftOut: hook.stepsLeftOut,
    key: { ...job.key, span: hook.key.span, above: hook.key.above },
    body: withFileEnv(job.id, withEntryPaths(body, job.package), { below: by }, report),
    off: offBy(given, false, report)
  }
}

function withChange(job: CustomizedJob, change: JobChange, report: Report): CustomizedJob {
  const { hook, directive } = change
  const changed = { ...job, changes: [...job.changes, change], bodiesBefore: [...job.bodiesBefore, job.body] }
  if (!hook.body || (isBroken(job) && directive.kind === 'extend')) return withErrorIn(changed, 'change')
  if (directive.kind === 'replace') return replace(changed, change, hook.body, report)
  // The first change puts in the `env` of the job's own file, so a later one must not do it again.
  const below = job.change === undefined ? job.source : undefined
  if (directive.kind === 'extend') return extend(changed, change, hook.body, below, report)
  warnOfNoEffect(
    job,
    hook.body.entries,
    'remove the other keys, or use "extend" or "replace" to keep the job',
    report
  )
  return { ...changed, off: job.off ?? { at: directive.key.span, isOwn: false } }
}

/** A job with its file's `env` and each change applied, and with `enabled` settled. */
export function withDirectives(
  declared: DeclaredJob,
  changes: readonly JobChange[],
  top: number,
  report: Report
): CustomizedJob {
  const { problems, note } = noting(report)
  const { id, body, source } = declared
  const start = {
    ...declared,
    change: undefined,
    changes: [],
    original: body,
    bodiesBefore: [],
    settled: body,
    off: offBy(body, true, note)
  }
  const job = changes.reduce<CustomizedJob>((one, change) => withChange(one, change, note), start)

  // Only the repository is warned: a base may change a job that is off, for the users who turn it on.
  const last = changes.at(-1)
  const enabled = get(last?.hook.body, 'enabled')
  if (
    job.off &&
    last?.hook.body &&
    last.directive.kind === 'extend' &&
    last.by.level >= top &&
    !(enabled && isFromInput(enabled.span))
  ) {
    const patches = last.directive.patchKey ? [{ key: last.directive.patchKey, value: BLANK }] : []
    warnOfNoEffect(
      job,
      [...patches, ...omit(last.hook.body, 'enabled').entries],
      `${enabled ? 'write' : 'add'} "enabled: true" to turn the job on, or remove these keys`,
      note
    )
  }
  const whole =
    job.change === undefined && !job.off ? withFileEnv(id, body, { below: source }, note) : job.body
  const finalBody = withEnabledSteps(find(whole, 'enabled') ? omit(whole, 'enabled') : whole, note)
  return {
    ...(problems.some(isFatal) ? withErrorIn(job, 'change') : job),
    change: job.off ? 'disabled' : job.change,
    body: finalBody,
    settled: finalBody
  }
}
