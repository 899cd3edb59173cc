import path from 'node:path'
import { problemsAcross } from '../../core/check/across/across.js'
import { hasErrors, judge, type Diagnostic } from '../../core/diagnostics/diagnostic.js'
import { attempt, noting } from '../../core/diagnostics/problem.js'
import { groupBy } from '../../core/text/collections.js'
import type { SourceFile } from '../../core/text/source-file.js'
import { WORKFLOWS } from '../../core/workflow/root.js'
import { mayBeLeftOut } from '../files/checkout.js'
import { findRoot, type Place } from '../files/repository.js'
import { findRootSources, warnOfPassedOver } from '../find/root-sources.js'
import { asDead, deadWorkflowProblem, workflowFilesIn, type DeadWorkflow } from '../load/dead-workflows.js'
import { reportClashes } from '../load/load-copies.js'
import { layoutsOf, load, type LoadedSource } from '../load/load.js'
import { RepositoryFiles } from '../load/local-files.js'
import type { PlanOptions } from './options.js'
import { checkOutputs } from './output-conflicts.js'
import { planCopies } from './plan-copies.js'
import { planSource } from './plan-source.js'
import { commonRules, rulesOf, withDiagnostics, type Plan, type PlannedFile } from './plan.js'
import { reservedPathsOf } from './reserved-paths.js'
import { ownerOfName } from './taken-names.js'

/** A repository with the sources of this run that are in it. `--conf` can name sources in several. */
interface RepositoryParts {
  /** What each of those sources gives. */
  readonly parts: readonly Plan[]
  /** The workflows of this run. */
  readonly outputs: readonly Place[]
  /** The files in its workflows' folder that this run does not generate. */
  readonly others: readonly SourceFile[]
  readonly dead: readonly DeadWorkflow[]
}

function planRepository(
  root: string,
  loaded: readonly LoadedSource[],
  options: PlanOptions
): RepositoryParts {
  const { reader, prune } = options
  const outputs = loaded.flatMap(source =>
    source.workflows.flatMap((one, at) => {
      const { configuration, layout, sources } = one.result ?? {}
      const isOurs = ownerOfName(one, source, source.manifest?.listed[at], options) === undefined
      return configuration && layout?.output && isOurs ? { ...layout.output, sources } : []
    })
  )
  const others = workflowFilesIn(root, reader, new Set(outputs.map(({ real }) => real)))
  const dead = others.flatMap(file => asDead(root, file, reader, loaded) ?? [])

  const refuseReserved = reservedPathsOf(root, loaded)
  const claimed = new Set(loaded.flatMap(({ copies }) => copies.map(({ place }) => place.real.toLowerCase())))
  const copying = loaded.map(source => planCopies(source, options, refuseReserved, claimed))

  const planned = new Map<string, Uint8Array | undefined>([
    ...(prune ? dead.map(({ place }) => [place.path, undefined] as const) : []),
    ...copying.flatMap(({ changes }) => changes.map(({ place, content }) => [place.path, content] as const))
  ])
  const generated = new Map(outputs.map(({ path, sources }) => [path, sources]))
  const files = new RepositoryFiles(root, generated, planned, reader)
  const parts = loaded.flatMap((source, at) =>
    copying[at] ? planSource(source, copying[at], { ...options, files }) : []
  )
  return { parts, others, dead, outputs }
}

function diagnosticsAcross(
  plan: Plan,
  [root, view]: [string, RepositoryParts],
  strict: boolean
): Diagnostic[] {
  const generated = plan.workflows
    .filter(({ layout, output }) => layout.root === root && path.posix.dirname(output.path) === WORKFLOWS)
    .map(planned => ({ ...planned, path: planned.output.path, previous: planned.existing.workflow }))
  const gone = new Set([...view.dead.map(({ file }) => file.path), ...generated.map(({ path }) => path)])
  const others = view.others.filter(file => !gone.has(file.path))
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
    report({
      code: 'no-match',
      message: 'every configuration is excluded',
      hint: 'name at least one configuration that no "!" pattern excludes'
    })

  // All are loaded before any is assembled, since one workflow may call another.
  const loaded = found.map(source => load(source, options))
  const byRoot = groupBy(loaded, ({ source }) => source.root)
  const roots = byRoot.size > 0 ? [...byRoot.keys()] : [findRoot(selection.cwd, selection.cwd)]
  const views = new Map(roots.map(root => [root, planRepository(root, byRoot.get(root) ?? [], options)]))
  const parts = [...views.values()].flatMap(view => view.parts)

  const dead = [...views.values()].flatMap(view => view.dead)
  // Finding no source is no error when pruning, since the last one may have gone with its workflow.
  if (prune && dead.length > 0 && selection.conf.length === 0 && problems[0]?.code === 'no-match')
    problems.length = 0
  for (const one of prune ? [] : dead) report(deadWorkflowProblem(one, selection.front))
  for (const [root, { others }] of selection.conf.length === 0 ? views : [])
    warnOfPassedOver(root, others, reader, report)
  const ours = new Set(
    [...views.values()].flatMap(view => view.outputs.map(({ namedAt, real }) => namedAt ?? real))
  )
  checkOutputs(
    loaded.flatMap(layoutsOf).filter(({ output }) => !output || ours.has(output.namedAt ?? output.real)),
    report
  )
  reportClashes(
    loaded.flatMap(({ copies }) => copies),
    report
  )

  const plan: Plan = {
    diagnostics: parts.flatMap(part => part.diagnostics),
    workflows: parts.flatMap(part => part.workflows),
    copies: parts.flatMap(part => part.copies),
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
