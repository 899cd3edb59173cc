// `--prune` deletes a file only if nothing is lost with it. A header proves little, since it is copied with the file.
import path from 'node:path'
import { judge } from '../../core/diagnostics/diagnostic.js'
import { silently, type Problem } from '../../core/diagnostics/problem.js'
import { sourcePathsIn } from '../../core/emit/header.js'
import { hasCommit, storedFile, yamlFilesWith } from '../../git/committed.js'
import { confined } from '../files/repository.js'
import { SourceReader } from '../files/source-reader.js'
import { generateCommand } from '../find/command.js'
import { switchName, type Front } from '../find/selection.js'
import { deadWorkflowProblem, type DeadWorkflow } from '../load/dead-workflows.js'
import { outputsOf } from '../load/outputs.js'
import { readerAtHead, selectionOf } from './at-head.js'
import { makePlan } from './make-plan.js'
import type { PlanOptions } from './options.js'
import { commonRules, prunedIn, withDiagnostics, type Plan } from './plan.js'

/** Whether the command in a dead workflow's header gives exactly that file, from the sources that a reader sees. */
function isGivenBy({ root, place, invocation }: DeadWorkflow, reader: SourceReader, front: Front): boolean {
  const { workflows } = makePlan({ selection: selectionOf(invocation, root, front), reader, strict: false })
  return workflows.some(({ output, existing }) => output.real === place.real && existing.state === 'same')
}

/** Whether a dead workflow is just as its sources gave it: the stored ones before an update, or the committed ones. */
async function canBeGeneratedAgain(dead: DeadWorkflow, plan: Plan, front: Front): Promise<boolean> {
  const { root, file, invocation } = dead
  const reader = new SourceReader()
  if (isGivenBy(dead, reader, front)) return true
  const listed = [invocation.conf, ...sourcePathsIn(file.text)].flatMap(
    name => silently(() => confined(root, path.join(root, name))) ?? []
  )
  const places = [...listed, ...plan.sources.flatMap(({ localFiles }) => localFiles)]
  return isGivenBy(dead, await readerAtHead(reader, places), front)
}

/** Whether deleting a dead workflow could lose something that a person wrote. */
async function mayHoldEdits(dead: DeadWorkflow, plan: Plan, front: Front): Promise<boolean> {
  const { root, place, file } = dead
  const [text, sources] = [file.text, sourcePathsIn(file.text).join()]
  if (plan.workflows.some(planned => planned.text === text || planned.existing.text === text)) return false
  for (const where of ['HEAD', 'index'] as const)
    if ((await storedFile(place, where))?.text === text) return false
  if (await hasCommit(root)) return !(await canBeGeneratedAgain(dead, plan, front))
  // With no commit to go by, the sign of an edited copy is that its original is still there.
  return plan.workflows.some(({ existing }) => sourcePathsIn(existing.text).join() === sources)
}

/** Another source that gives a dead workflow after all: one that has moved, and that this run does not name. */
async function newHomeOf(
  { root, place }: DeadWorkflow,
  plan: Plan,
  reader: SourceReader
): Promise<string | undefined> {
  const candidates = await yamlFilesWith(root, path.posix.basename(place.path))
  const read = new Set(
    plan.sources.flatMap(one => [...one.localFiles, ...one.vendoredFiles].map(file => file.path))
  )
  return candidates.find(
    conf => !read.has(conf) && outputsOf({ conf, pkg: [] }, root, reader)?.includes(place.path)
  )
}

async function reasonToKeep(
  dead: DeadWorkflow,
  plan: Plan,
  options: PlanOptions
): Promise<string | undefined> {
  const { selection, reader, force } = options
  const home = await newHomeOf(dead, plan, reader)
  if (home !== undefined)
    return `the file is not deleted, since ${home} now produces it; run ${generateCommand({ conf: home, pkg: [] }, dead.root)}`
  return !force && (await mayHoldEdits(dead, plan, selection.front))
    ? `the file is not deleted, since it may have edits that git cannot restore; commit it first, delete it yourself, or add ${switchName(selection.front, 'force')}`
    : undefined
}

/** Takes the dead workflows that are not safe to delete out of a plan, each with a warning. */
export async function withSafePruning(plan: Plan, options: PlanOptions): Promise<Plan> {
  const kept = new Map<DeadWorkflow | undefined, Problem>()
  for (const dead of prunedIn(plan)) {
    const reason = await reasonToKeep(dead, plan, options)
    if (reason !== undefined) kept.set(dead, deadWorkflowProblem(dead, options.selection.front, reason))
  }
  return withDiagnostics(
    { ...plan, files: plan.files.filter(({ dead }) => !kept.has(dead)) },
    judge([...kept.values()], commonRules(plan), options.strict)
  )
}
