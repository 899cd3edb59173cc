import path from 'node:path'
import { problemsAcross } from '../../core/check/across/across.js'
import { hasErrors, judge, type Diagnostic } from '../../core/diagnostics/diagnostic.js'
import { attempt, noting } from '../../core/diagnostics/problem.js'
import { groupBy } from '../../core/text/collections.js'
import type { SourceFile } from '../../core/text/source-file.js'
import { NO_FILES, type LocalFiles } from '../../core/workflow/local.js'
import { WORKFLOWS } from '../../core/workflow/root.js'
import { mayBeLeftOut } from '../files/checkout.js'
import { findRoot } from '../files/repository.js'
import { asDead, deadWorkflowProblem, workflowFilesIn, type DeadWorkflow } from '../find/dead-workflows.js'
import { findRootSources, warnOfPassedOver } from '../find/root-sources.js'
import { load, type LoadedSource } from '../load/load.js'
import { RepositoryFiles } from '../load/local-files.js'
import type { LoadOptions } from '../store/remotes.js'
import { checkOutputs } from './output-conflicts.js'
import { layoutsOf, planSource } from './plan-source.js'
import { commonRules, rulesOf, withDiagnostics, type Plan, type PlannedFile } from './plan.js'

export interface PlanOptions extends LoadOptions {
  /** Warnings are errors. */
  readonly strict: boolean
  /** The plan removes the generated workflows that nothing gives any more, and does not warn of them. */
  readonly prune?: boolean
  /** Files are overwritten and deleted even where they are not provably ours. */
  readonly force?: boolean
}

/** A repository with the sources of this run that are in it. `--conf` can name sources in several. */
interface RepositoryView {
  readonly files: LocalFiles
  /** The files in its workflows' folder that this run does not generate. */
  readonly others: readonly SourceFile[]
  readonly dead: readonly DeadWorkflow[]
}

function viewOf(
  root: string,
  loaded: readonly LoadedSource[],
  { reader, prune }: PlanOptions
): RepositoryView {
  const outputs = loaded
    .flatMap(({ workflows }) => workflows)
    .flatMap(({ result }) =>
      result?.configuration && result.layout?.output
        ? { ...result.layout.output, sources: result.sources }
        : []
    )
  const others = workflowFilesIn(root, reader, new Set(outputs.map(({ real }) => real)))
  const dead = others.flatMap(file => asDead(root, file, reader) ?? [])
  const pruned = new Set(prune ? dead.map(({ place }) => place.path) : [])
  const generated = new Map(outputs.map(({ path, sources }) => [path, sources]))
  return { files: new RepositoryFiles(root, generated, pruned, reader), others, dead }
}

function diagnosticsAcross(
  plan: Plan,
  [root, view]: [string, RepositoryView],
  strict: boolean
): Diagnostic[] {
  const generated = plan.workflows
    .filter(({ layout, output }) => layout.root === root && path.posix.dirname(output.path) === WORKFLOWS)
    .map(planned => ({ ...planned, path: planned.output.path, previous: planned.existing.workflow }))
  const others = view.others.filter(file => !view.dead.some(dead => dead.file === file))
  const repository = { generated, others, mayLackFiles: () => mayBeLeftOut(root, WORKFLOWS) }
  return generated.flatMap(planned => judge(problemsAcross(planned, repository), rulesOf(planned), strict))
}

export const removalOfDead = (dead: DeadWorkflow): PlannedFile => ({
  kind: 'workflow',
  place: dead.place,
  content: undefined,
  dead
})

/** Loads a repository's sources, assembles every workflow, and compares each with its file. It writes nothing. */
export function makePlan(options: PlanOptions): Plan {
  const { selection, reader, strict, prune } = options
  const { problems, note: report } = noting()
  const found = attempt(report, () => findRootSources(selection, reader, report)) ?? []
  if (found.length === 0 && problems.length === 0)
    report({ code: 'no-match', message: 'every configuration is excluded', hint: 'name at least one' })

  // All are loaded before any is assembled, since one workflow may call another.
  const loaded = found.map(source => load(source, options))
  const byRoot = groupBy(loaded, ({ source }) => source.root)
  const roots = byRoot.size > 0 ? [...byRoot.keys()] : [findRoot(selection.cwd, selection.cwd)]
  const views = new Map(roots.map(root => [root, viewOf(root, byRoot.get(root) ?? [], options)]))
  const parts = loaded.map(one =>
    planSource(one, { ...options, files: views.get(one.source.root)?.files ?? NO_FILES })
  )

  const dead = [...views.values()].flatMap(view => view.dead)
  // Finding no source is no error when pruning, since the last one may have gone with its workflow.
  if (prune && dead.length > 0 && selection.conf.length === 0 && problems[0]?.code === 'no-match')
    problems.length = 0
  for (const one of prune ? [] : dead) report(deadWorkflowProblem(one, selection.front))
  for (const [root, { others }] of selection.conf.length === 0 ? views : [])
    warnOfPassedOver(root, others, reader, report)
  checkOutputs(loaded.flatMap(layoutsOf), report)

  const plan: Plan = {
    diagnostics: parts.flatMap(part => part.diagnostics),
    workflows: parts.flatMap(part => part.workflows),
    files: [...parts.flatMap(part => part.files), ...(prune ? dead.map(removalOfDead) : [])],
    sources: parts.flatMap(part => part.sources),
    notes: parts.flatMap(part => part.notes)
  }
  // After an error some workflows are missing, and a look at all of them together would mislead.
  const together = hasErrors(plan.diagnostics)
    ? []
    : [...views].flatMap(view => diagnosticsAcross(plan, view, strict))
  return withDiagnostics(plan, [...judge(problems, commonRules(plan), strict), ...together])
}
