import { isGeneratedJob } from '../assemble/expand/declare.js'
import { displayName } from '../assemble/link/names.js'
import type { Pipeline } from '../assemble/link/pipeline.js'
import { readsOf } from '../expressions/reads.js'
import { memoized } from '../text/collections.js'
import { namesOf, phrase, type Phrase } from '../text/phrase.js'
import { checksOf, type Check } from '../workflow/check-names.js'
import type { Leg } from '../workflow/matrix.js'
import { jobMeaning } from '../workflow/meaning.js'
import { isEqual, meaningKey } from '../yaml/equal.js'
import { asText, get } from '../yaml/tree.js'
import type { Change, Comparison } from './change.js'

const namesIn = (checks: readonly Check[]): string[] => [...new Set(checks.map(({ name }) => name))]

const isWithin = (part: Leg, whole: Leg): boolean =>
  [...part].every(([axis, value]) => isEqual(value, whole.get(axis)))

const valuesKey = memoized((leg: Leg): string => [...leg.values()].map(meaningKey).join('\n'))

/** Whether two checks do the same run: they have the same matrix values, though an axis may come, go or be renamed. */
const isSameRun = ({ leg: a }: Check, { leg: b }: Check): boolean =>
  isWithin(a, b) || isWithin(b, a) || valuesKey(a) === valuesKey(b)

const subjectOf = (names: readonly string[]): Phrase =>
  names.length === 1 ? phrase`check ${namesOf(names)} is` : phrase`checks ${namesOf(names)} are`

export function checkNameChanges({ jobs }: Comparison): Change[] {
  const named = jobs
    .filter(
      ({ oldId, before, after }) =>
        oldId !== undefined || !isEqual(before && jobMeaning(before), after && jobMeaning(after))
    )
    .map(({ id, oldId = id, before, after }) => ({
      old: checksOf(oldId, before),
      fresh: checksOf(id, after),
      before,
      after
    }))
  // A check that moves to another job is still there for branch protection.
  const remaining = new Set(named.flatMap(({ fresh }) => namesIn(fresh)))
  return named.flatMap(({ old, fresh, before, after }): Change[] => {
    const gone = old.filter(({ name }) => !remaining.has(name))
    const oldNames = namesIn(old)
    const come = fresh.filter(({ name }) => !oldNames.includes(name))
    const matrix = get(after, 'strategy', 'matrix')
    const unsure = oldNames.filter(name => name.endsWith('(…)') || readsOf('matrix', name).length > 0)
    if (gone.length === 0)
      return matrix && unsure.length > 0 && !isEqual(matrix, get(before, 'strategy', 'matrix'))
        ? [
            {
              kind: 'check-renamed',
              message: phrase`the checks ${namesOf(unsure)} may get other names, since their matrix changes`,
              at: matrix.span
            }
          ]
        : []
    // A matrix value that goes and another that comes are two different runs, and not one run under a new name.
    const renamed = namesIn(gone.filter(check => come.some(other => isSameRun(check, other))))
    const successors = namesIn(come.filter(check => gone.some(other => isSameRun(check, other))))
    const removed = namesIn(gone).filter(name => !renamed.includes(name))
    const changes: Change[] = []
    if (renamed.length > 0)
      changes.push({
        kind: 'check-renamed',
        message: phrase`${subjectOf(renamed)} now ${namesOf(successors)}`,
        at: (matrix ?? get(after, 'name'))?.span
      })
    if (removed.length > 0)
      changes.push({ kind: 'check-removed', message: phrase`${subjectOf(removed)} gone`, at: matrix?.span })
    return changes
  })
}

/** Whether the committed workflow names its jobs as the Go tool does, and the sources do not say how to. */
export function wasNameFirst({ jobs }: Comparison, pipeline: Pipeline): boolean {
  const { keys, stages } = pipeline.sources.configuration
  if (!stages || get(keys, 'job_names')) return false
  const names = new Map(jobs.map(({ id, before }) => [id, asText(get(before, 'name'))]))
  const kept = pipeline.jobs.filter(job => names.get(job.id) !== undefined && !isGeneratedJob(job))
  return kept.length > 0 && kept.every(job => names.get(job.id) === displayName(job, 'name-first'))
}
