import { keptChanges } from '../../core/changes/actions.js'
import type { Change, Comparison } from '../../core/changes/change.js'
import { changesIn, comparisonOf, inReportOrder } from '../../core/changes/changes.js'
import { isStale } from '../../core/changes/existing.js'
import { heldBackAmong } from '../../core/changes/library/library-change.js'
import { packageChanges } from '../../core/changes/packages.js'
import { policyChanges } from '../../core/changes/policy.js'
import { memoized } from '../../core/text/collections.js'
import { phrase } from '../../core/text/phrase.js'
import { lockedFilesOf } from './plan-source.js'
import { removalsIn, type Plan, type PlannedCopy, type PlannedWorkflow } from './plan.js'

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
  const { baseline, pipeline, keeping, findings, presetKey, output } = planned
  const { existing } = baseline
  return changesIn(comparisonFor(planned), [
    ...movesOf(planned),
    ...findings,
    ...heldBackAmong(planned.libraryChanges),
    ...(presetKey && existing.state === 'missing'
      ? [
          {
            kind: 'workflow-added' as const,
            message: phrase`the preset brings the workflow ${output.path}`,
            at: presetKey.span
          }
        ]
      : []),
    ...(existing.workflow ? policyChanges(existing.text, pipeline.sources.configuration) : []),
    ...keptChanges(keeping?.kept ?? [])
  ])
})

/** A change to a file as a whole. */
export type FileNews = Change & { readonly path: string }

function copyNews({ place: { path }, source, entry, state, isNew, before, text }: PlannedCopy): FileNews {
  const at = entry.key.span
  if (isNew && before !== text)
    return {
      kind: 'file-added',
      path,
      at,
      message: phrase`the library's ${source} is now copied to ${path}${state === 'missing' ? [] : [', in place of the file that is there']}`
    }
  const message =
    state === 'missing'
      ? phrase`the copy ${path} is written again`
      : before === text
        ? phrase`the copy ${path} gets the executable bit of the library's ${source}`
        : state === 'edited'
          ? phrase`the copy ${path} loses its edits`
          : phrase`the copy ${path} is updated to match the library's ${source}`
  return { kind: 'file-changed', path, at, message }
}

/** What a plan changes outside the workflows that stay: its copies, and the workflows that go. */
export function fileNewsOf(plan: Plan): FileNews[] {
  const written = new Set(plan.files.map(({ place }) => place.real))
  const copies = plan.copies.filter(
    ({ state, place }) => state === 'missing' || state === 'stale' || written.has(place.real)
  )
  const removals = removalsIn(plan).map(({ kind, place: { path } }): FileNews =>
    kind === 'workflow'
      ? {
          kind: 'workflow-removed',
          path,
          message: phrase`the workflow ${path} is removed: no source produces it any more`
        }
      : {
          kind: 'file-removed',
          path,
          message: phrase`the copy ${path} is removed: "files" no longer lists it`
        }
  )
  return inReportOrder([...copies.map(copyNews), ...removals])
}
