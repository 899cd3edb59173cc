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
import type { Request } from '../find/request.js'
import { assembleAll } from './assemble-all.js'
import { bareOutcome, type Outcome } from './outcome.js'
import { write } from './regenerate.js'
import { DRIFT_CHECK, starterSources } from './starter.js'

export const DRIFT_CHECK_PATH = `${WORKFLOWS}/check-workflows.yml`

interface Initialized {
  readonly outcome: Outcome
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
  request: Request
): Initialized {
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
  const outcome = assembleAll({ ...request, cwd: root, conf: [`${folder}/configuration.yml`] })
  if (!hasErrors(outcome.diagnostics)) return { outcome, created: files.map(([name]) => name) }
  // Under `strict`, a finding of the audit is an error, and an error leaves nothing behind.
  writeAll(changes.map(({ place }) => ({ place, content: undefined })))
  return { outcome, created: [] }
}

const failed = (problems: readonly Problem[]): Initialized => ({
  outcome: bareOutcome(judge(problems)),
  created: []
})

/** Writes a starter pipeline, its workflow, and a drift check unless there is one. */
export function initStarter(request: Request): Initialized {
  const root = findRoot(request.cwd, request.cwd)
  const isFree = (name: string): boolean => !exists(path.join(root, name))
  let output = `${WORKFLOWS}/ci.yml`
  for (let count = 2; !isFree(output); count++) output = `${WORKFLOWS}/ci-${count}.yml`

  const others: [string, string][] = isFree(DRIFT_CHECK_PATH) ? [[DRIFT_CHECK_PATH, DRIFT_CHECK]] : []
  const { outcome, created } = create(root, pipelineFolder('ci'), starterSources(output), others, request)
  return { outcome: hasErrors(outcome.diagnostics) ? outcome : write(outcome, request), created }
}

/** Turns a workflow into sources, and leaves it as it is. */
export function initFrom(typed: string, packageId: string | undefined, request: Request): Initialized {
  const file = resolveTyped(request.cwd, typed)
  const root = findRoot(path.dirname(file), request.cwd)
  const place = confined(root, file)
  const { problems, result: sources } = collect(report =>
    packageId === undefined || checkId('package id', scalar(packageId), report)
      ? importWorkflow(readSource(place), { output: place.path, packageId }, report)
      : undefined
  )
  return sources
    ? create(root, pipelineFolder(path.posix.parse(place.path).name), sources, [], request)
    : failed(problems)
}
