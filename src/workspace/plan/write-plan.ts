import { downgradesIn } from '../../core/changes/actions.js'
import { isStale } from '../../core/changes/existing.js'
import { judge } from '../../core/diagnostics/diagnostic.js'
import { attempt, noting, type Problem } from '../../core/diagnostics/problem.js'
import { MARKER } from '../../core/text/product.js'
import type { SourceReader } from '../files/source-reader.js'
import { clearLeftovers, writeAll } from '../files/write.js'
import { invocationIn } from '../find/command.js'
import { switchName, type Front } from '../find/selection.js'
import { outputsOf } from '../load/outputs.js'
import { comparisonFor } from './changes.js'
import type { PlanOptions } from './options.js'
import { withDiagnostics, withProblemsOfEach, type Plan, type PlannedWorkflow } from './plan.js'
import { withSafePruning } from './prune.js'

/** Adds the warnings that matter only when the existing workflows are about to be replaced. */
export const withDowngrades = (plan: Plan, strict: boolean): Plan =>
  withProblemsOfEach(plan, strict, planned => {
    const comparison = planned.baseline.existing.workflow && comparisonFor(planned)
    return comparison ? downgradesIn(comparison, planned) : []
  })

/** Takes out of a plan what it is not safe to delete, and adds the warnings about what it replaces. */
export const forWriting = async (plan: Plan, options: PlanOptions): Promise<Plan> =>
  withDowngrades(await withSafePruning(plan, options), options.strict)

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
      hint: `if the sources have everything that you need from this file, as they do after init --from, overwrite it with ${force}; otherwise choose another "output"`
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

/** Every place to which a run on this repository may have written. */
const placesOf = ({ workflows, copies, sources }: Plan): string[] => [
  ...copies.map(({ place }) => place.real),
  ...workflows.map(({ output }) => output.real),
  ...sources.flatMap(({ store, localFiles, vendoredFiles }) => [
    store.lock,
    ...[...localFiles, ...vendoredFiles].map(({ real }) => real)
  ])
]

/** What stands in the way of writing a plan's workflows. */
export const overwriteProblemsOf = (
  { workflows }: Plan,
  { selection, reader, force }: PlanOptions
): Problem[] =>
  force ? [] : workflows.flatMap(planned => overwriteProblem(planned, selection.front, reader) ?? [])

/** Writes and removes the plan's files: all of them, or none. After an error, the plan that it gives has only that. */
export function writePlan(plan: Plan, options: PlanOptions): Plan {
  const { problems, note } = noting()
  overwriteProblemsOf(plan, options).forEach(note)
  if (problems.length === 0) attempt(note, () => writeAll(plan.files))
  if (problems.length === 0) clearLeftovers(placesOf(plan))
  return withDiagnostics(plan, judge(problems))
}
