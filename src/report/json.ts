import { isRisky, type Change } from '../core/changes/change.js'
import { isStale } from '../core/changes/existing.js'
import type { Diagnostic } from '../core/diagnostics/diagnostic.js'
import { phraseText } from '../core/text/phrase.js'
import { fileNewsOf } from '../workspace/plan/changes.js'
import { removalsIn, type Plan, type PlannedFile, type PlannedWorkflow } from '../workspace/plan/plan.js'
import { changeReport, linkOf } from './change-report.js'
import { copiesJson } from './copies.js'
import { locationOf } from './diagnostics.js'
import { sourceDiff, unifiedDiff } from './diff.js'
import { notesBeside, storedBeside, type PlanView } from './plan-view.js'
import { mendCommand } from './verdict.js'

// These fields are public: add to them, and never rename or remove one.

const diagnosticJson = ({ level, code, message, at, related = [], hint }: Diagnostic): object => ({
  level,
  code,
  message,
  ...locationOf(at),
  related: related.map(note => ({ message: note.message, ...locationOf(note.at) })),
  hint
})

const changeJson = (change: Change, server: string): object => ({
  kind: change.kind,
  risky: isRisky(change),
  message: phraseText(change.message),
  link: linkOf(change, server),
  ...locationOf(change.at)
})

const storedJson = (file: PlannedFile): object => ({
  path: file.place.path,
  removed: file.content === undefined,
  diff: file.texts && `${sourceDiff(file).join('\n')}\n`
})

function workflowJson(planned: PlannedWorkflow, plan: Plan, { isWritten, folder, server }: PlanView): object {
  const { output, layout, existing, pipeline } = planned
  const changed = isStale(existing)
  const { changes, notes } = changeReport(planned)
  return {
    path: output.path,
    configuration: layout.configuration.path,
    jobs: pipeline.jobs.map(({ id }) => id),
    changed,
    written: isWritten && existing.state !== 'same',
    changes: changes.map(change => changeJson(change, server)),
    stored: storedBeside(plan, planned).map(storedJson),
    notes: [...notes, ...notesBeside(plan, planned)].map(note => phraseText(note)),
    ...(changed &&
      !isWritten && { diff: `${unifiedDiff(planned).join('\n')}\n`, command: mendCommand(planned, folder) })
  }
}

/** @param more Fields that one command adds to each workflow, and `whole` those that it adds at the root. */
export function planJson(
  plan: Plan,
  view: PlanView,
  more?: (planned: PlannedWorkflow) => object,
  whole?: object
): string {
  const [stored, pruned] = [storedBeside(plan, undefined), removalsIn(plan)]
  const changes = fileNewsOf(plan).map(change => ({ ...changeJson(change, view.server), path: change.path }))
  const document = {
    diagnostics: plan.diagnostics.map(diagnosticJson),
    workflows: plan.workflows.map(planned => ({
      ...workflowJson(planned, plan, view),
      ...more?.(planned)
    })),
    ...(plan.copies.length > 0 && { copies: copiesJson(plan, view) }),
    ...(changes.length > 0 && { changes }),
    ...whole,
    ...(stored.length > 0 && { stored: stored.map(storedJson) }),
    ...(pruned.length > 0 && { pruned: pruned.map(({ place }) => place.path) })
  }
  return `${JSON.stringify(document, null, 2)}\n`
}
