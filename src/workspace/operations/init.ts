import path from 'node:path'
import { importWorkflow } from '../../core/derive/import/import.js'
import { hasErrors, judge } from '../../core/diagnostics/diagnostic.js'
import { collect, type Problem } from '../../core/diagnostics/problem.js'
import { checkId } from '../../core/sources/ids.js'
import { WORKFLOWS } from '../../core/workflow/root.js'
import { scalar } from '../../core/yaml/tree.js'
import { exists } from '../files/disk.js'
import { readSource } from '../files/read.js'
import { confined, findRoot, resolveTyped } from '../files/repository.js'
import { writeAll } from '../files/write.js'
import { makePlan } from '../plan/make-plan.js'
import type { PlanOptions } from '../plan/options.js'
import { emptyPlan, type Plan } from '../plan/plan.js'
import { writePlan } from '../plan/write-plan.js'
import { DRIFT_CHECK, starterSources } from './starter.js'

export const DRIFT_CHECK_PATH = `${WORKFLOWS}/check-workflows.yml`

interface InitResult {
  readonly plan: Plan
  /** From the repository root. */
  readonly created: readonly string[]
}

const pipelineFolder = (name: string): string => `.github/pipelines/${name}`

/** Writes new files, all or none, and assembles the pipeline among them. */
function create(
  root: string,
  folder: string,
  sources: ReadonlyMap<string, string>,
  others: [string, string][],
  options: PlanOptions
): InitResult {
  const files = [...[...sources].map(([name, text]) => [`${folder}/${name}`, text] as const), ...others]
  const taken = files.filter(([name]) => exists(path.join(root, name)))
  const hint = 'init never overwrites; edit that pipeline, or move it away first'
  const problems = taken.map(([at]): Problem => ({
    code: 'exists',
    at,
    message: 'this file exists already',
    hint
  }))
  if (problems.length > 0) return failed(problems)
  const changes = files.map(([name, content]) => ({ place: confined(root, path.join(root, name)), content }))
  writeAll(changes)
  const plan = makePlan({
    ...options,
    selection: { ...options.selection, cwd: root, conf: [`${folder}/configuration.yml`] }
  })
  if (!hasErrors(plan.diagnostics)) return { plan, created: files.map(([name]) => name) }
  // Under `strict`, a finding of the audit is an error, and an error leaves nothing behind.
  writeAll(changes.map(({ place }) => ({ place, content: undefined })))
  return { plan, created: [] }
}

const failed = (problems: readonly Problem[]): InitResult => ({
  plan: emptyPlan(judge(problems)),
  created: []
})

/** Writes a starter pipeline, its workflow, and a drift check unless there is one. */
export function initStarter(options: PlanOptions): InitResult {
  const root = findRoot(options.selection.cwd, options.selection.cwd)
  const isFree = (name: string): boolean => !exists(path.join(root, name))
  let output = `${WORKFLOWS}/ci.yml`
  for (let count = 2; !isFree(output); count++) output = `${WORKFLOWS}/ci-${count}.yml`

  const others: [string, string][] = isFree(DRIFT_CHECK_PATH) ? [[DRIFT_CHECK_PATH, DRIFT_CHECK]] : []
  const { plan, created } = create(root, pipelineFolder('ci'), starterSources(output), others, options)
  return { plan: writePlan(plan, options), created }
}

/** Turns a workflow into sources, and leaves it as it is. */
export function initFrom(typed: string, packageId: string | undefined, options: PlanOptions): InitResult {
  const file = resolveTyped(options.selection.cwd, typed)
  const root = findRoot(path.dirname(file), options.selection.cwd)
  const place = confined(root, file)
  const { problems, result: sources } = collect(report =>
    packageId === undefined || checkId('package id', scalar(packageId), report)
      ? importWorkflow(readSource(place), { output: place.path, packageId }, report)
      : undefined
  )
  return sources
    ? create(root, pipelineFolder(path.posix.parse(place.path).name), sources, [], options)
    : failed(problems)
}
