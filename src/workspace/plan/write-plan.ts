import { downgradesIn } from '../../core/changes/actions.js'
import { comparisonOf } from '../../core/changes/changes.js'
import { isStale } from '../../core/changes/existing.js'
import { judge } from '../../core/diagnostics/diagnostic.js'
import { attempt, noting, type Problem } from '../../core/diagnostics/problem.js'
import { MARKER } from '../../core/text/product.js'
import type { SourceReader } from '../files/source-reader.js'
import { writeAll } from '../files/write.js'
import { invocationIn } from '../find/command.js'
import { outputsOf } from '../find/outputs.js'
import { switchName, type Front } from '../find/selection.js'
import type { PlanOptions } from './make-plan.js'
import { withDiagnostics, withProblemsOfEach, type Plan, type PlannedWorkflow } from './plan.js'

export interface WriteOptions extends PlanOptions {
  /** Overwrite and delete files that are not provably ours. */
  readonly force?: boolean
}

/** Adds the warnings that matter only when the existing workflows are about to be replaced. */
export const forWriting = (plan: Plan, strict: boolean): Plan =>
  withProblemsOfEach(plan, strict, planned =>
    planned.existing.state === 'different'
      ? downgradesIn(comparisonOf(planned.existing.workflow, planned.workflow), planned)
      : []
  )

/** Why a workflow's file is not ours to overwrite, if it is not. */
function overwriteProblem(
  { existing, output, layout }: PlannedWorkflow,
  front: Front,
  reader: SourceReader
): Problem | undefined {
  const force = switchName(front, 'force')
  if (existing.isHandWritten)
    return {
      code: 'hand-written',
      at: output.path,
      message: `this file would be overwritten, but it was written by hand: no leading comment says "${MARKER}"`,
      hint: `if the sources have all that you need of it, as after init --from, overwrite it with ${force}; else choose another "output"`
    }
  const other = isStale(existing) ? invocationIn(existing.text) : undefined
  if (!other || other.conf === layout.configuration.path) return undefined
  if (!outputsOf(other, layout.root, reader)?.includes(output.path)) return undefined
  return {
    code: 'output-conflict',
    at: output.namedAt ?? layout.configuration.path,
    message: `${output.path} is the workflow of ${other.conf}, and would be overwritten`,
    hint: `give each configuration an "output" of its own, or overwrite it with ${force}`
  }
}

/** Writes and removes the plan's files: all of them, or none. After an error, the plan that it gives has only that. */
export function writePlan(plan: Plan, { selection, reader, force }: WriteOptions): Plan {
  const { problems, note } = noting()
  for (const planned of force ? [] : plan.workflows) {
    const problem = overwriteProblem(planned, selection.front, reader)
    if (problem) note(problem)
  }
  if (problems.length === 0) attempt(note, () => writeAll(plan.files))
  return withDiagnostics(plan, judge(problems))
}
