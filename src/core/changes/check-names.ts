import { isGeneratedJob } from '../assemble/expand/declare.js'
import { displayName } from '../assemble/link/names.js'
import type { Pipeline } from '../assemble/link/pipeline.js'
import { readsOf } from '../expressions/reads.js'
import { namesOf, phrase } from '../text/phrase.js'
import { checksOf } from '../workflow/check-names.js'
import { jobMeaning } from '../workflow/meaning.js'
import { isEqual } from '../yaml/equal.js'
import { asText, get } from '../yaml/tree.js'
import type { Change, Comparison } from './change.js'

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
  const remaining = new Set(named.flatMap(({ fresh }) => fresh))
  return named.flatMap(({ old, fresh, before, after }): Change[] => {
    const gone = old.filter(name => !remaining.has(name))
    const come = fresh.filter(name => !old.includes(name))
    const matrix = get(after, 'strategy', 'matrix')
    const unsure = old.filter(name => name.endsWith('(…)') || readsOf('matrix', name).length > 0)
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
    const subject =
      gone.length === 1 ? phrase`check ${namesOf(gone)} is` : phrase`checks ${namesOf(gone)} are`
    return come.length === 0
      ? [{ kind: 'check-removed', message: phrase`${subject} gone` }]
      : [
          {
            kind: 'check-renamed',
            message: phrase`${subject} now ${namesOf(come)}`,
            at: (matrix ?? get(after, 'name'))?.span
          }
        ]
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
