import { IGNORE_PROBLEMS } from '../../../diagnostics/problem.js'
import { truthOf } from '../../../expressions/value.js'
import { memoized } from '../../../text/collections.js'
import { matchesAny } from '../../../workflow/path-filters.js'
import { inRunOrder } from '../cycles.js'
import { filtersOf, requiredBy, type Filter, type Pipeline } from '../pipeline.js'

/** The ids of the jobs that a change to these files would run, where nothing fails and every `if` that may hold does. */
export function jobsTouched(
  { jobs, sources }: Pipeline,
  files: readonly string[],
  path: string
): Set<string> {
  const isTouched = memoized(({ patterns }: Filter) => files.includes(path) || matchesAny(patterns, files))
  const [runs, afterSkip] = [new Set<string>(), new Set<string>()]
  for (const job of inRunOrder(jobs, IGNORE_PROBLEMS)) {
    const { id, needs, condition, selection } = job
    const follows = needs.every(need => runs.has(need.id) && !afterSkip.has(need.id))
    if (!follows) afterSkip.add(id)
    const isAwaited =
      job.origin === 'required check' ||
      !!condition?.callsStatus ||
      (sources.configuration.onSkip === 'continue' ? requiredBy(job).every(one => runs.has(one)) : follows)
    const known = (read: string): string | undefined => {
      const need = needs.find(one => read === `needs.${one.id.toLowerCase()}.result`)
      return need && (runs.has(need.id) ? 'success' : 'skipped')
    }
    const mayHold = truthOf(condition?.tree, { success: follows, known }) !== false
    if (isAwaited && mayHold && (!selection || filtersOf(selection).some(isTouched))) runs.add(id)
  }
  return runs
}
