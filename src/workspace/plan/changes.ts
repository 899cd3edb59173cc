import { keptChanges } from '../../core/changes/actions.js'
import type { Change, Comparison } from '../../core/changes/change.js'
import { changesIn, comparisonOf } from '../../core/changes/changes.js'
import { isStale } from '../../core/changes/existing.js'
import { packageChanges } from '../../core/changes/packages.js'
import { policyChanges } from '../../core/changes/policy.js'
import { memoized } from '../../core/text/collections.js'
import { lockedFilesOf } from './plan-source.js'
import type { PlannedWorkflow } from './plan.js'

/** How a workflow's remote files move. */
export const movesOf = (planned: PlannedWorkflow): Change[] =>
  packageChanges(planned.baseline.provenance, lockedFilesOf(planned, planned.owner.lock))

/** The workflow's file beside what its sources give, where the two differ. */
export const comparisonFor = memoized(
  ({ baseline: { existing }, workflow }: PlannedWorkflow): Comparison | undefined =>
    isStale(existing) ? comparisonOf(existing.workflow, workflow) : undefined
)

/** What writing a workflow changes, the risky things first. It is worked out only where it is shown. */
export const changesOf = memoized((planned: PlannedWorkflow): Change[] => {
  const { baseline, pipeline, keeping, findings } = planned
  const { existing } = baseline
  return changesIn(comparisonFor(planned), [
    ...movesOf(planned),
    ...findings,
    ...(existing.workflow ? policyChanges(existing.text, pipeline.sources.configuration) : []),
    ...keptChanges(keeping?.kept ?? [])
  ])
})
