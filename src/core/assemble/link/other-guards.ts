import { IGNORE_PROBLEMS } from '../../diagnostics/problem.js'
import { hasMisshapenIf } from '../../expressions/condition.js'
import { isPresent } from '../../text/collections.js'
import type { Span } from '../../text/source-file.js'
import { asText, get, omit, set, type Mapping } from '../../yaml/tree.js'
import { Ancestry } from './ancestry.js'
import { inRunOrder } from './cycles.js'
import { GUARD_FORM, withGuards, type GuardForm } from './guards.js'
import { withNeedsList } from './needs.js'
import { workflowOf, type GuardedJob, type Pipeline, type ResolvedJob } from './pipeline.js'

/** Each set of them may have been there when the workflow was written. */
const MOST_MISSING_FILES = 4

/** The same pipeline, had its guards been made in another form. */
function reguarded(pipeline: Pipeline, at: Span, form: GuardForm): Mapping {
  const bare = pipeline.jobs
    .filter(({ origin }) => origin !== 'required check')
    .map(job => ({
      ...job,
      body: withoutGuard(job),
      needs: job.needs.filter(({ reason }) => reason !== 'guard')
    }))
  const guarded = withGuards(bare, new Ancestry(inRunOrder(bare, IGNORE_PROBLEMS)), at, form)
  const bodies = new Map(guarded.map(job => [job.id, withNeedsList(job)]))
  return workflowOf({
    ...pipeline,
    jobs: pipeline.jobs.map(job => ({ ...job, body: bodies.get(job.id) ?? job.body }))
  })
}

/** A job's body with its own `if`, or with none. */
export function withoutGuard({ body, guard, selection, condition }: GuardedJob): Mapping {
  if (!guard && !selection) return body
  if (condition) return set(body, 'if', condition.node)
  return hasMisshapenIf(body) ? body : omit(body, 'if')
}

/**
 * The other workflows that count as what these sources give: with the guards of version 1.0, and with those that a
 * whole checkout gives where this one lacks a called workflow.
 */
export function* otherGuardsOf(pipeline: Pipeline): Generator<{ workflow: Mapping; isOutdated: boolean }> {
  const { keys, onSkip } = pipeline.sources.configuration
  const at = get(keys, 'on_skip')?.span
  if (!at || onSkip !== 'continue') return
  const fileOf = (job: ResolvedJob): string | undefined =>
    job.innerSkips === 'file-missing' ? asText(get(job.body, 'uses')) : undefined
  const missing = [...new Set(pipeline.jobs.map(fileOf).filter(isPresent))]
  const sets =
    missing.length > MOST_MISSING_FILES
      ? [missing]
      : missing
          .reduce<string[][]>((all, file) => [...all, ...all.map(some => [...some, file])], [[]])
          .slice(1)
  for (const steady of sets) {
    const skipsInside = (job: ResolvedJob): boolean =>
      GUARD_FORM.skipsInside(job) && !steady.includes(fileOf(job) ?? '')
    yield { workflow: reguarded(pipeline, at, { ...GUARD_FORM, skipsInside }), isOutdated: false }
  }
  yield {
    workflow: reguarded(pipeline, at, { skipsInside: () => false, isFirstForm: true }),
    isOutdated: true
  }
}
