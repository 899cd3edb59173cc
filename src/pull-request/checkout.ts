import path from 'node:path'
import { Refusal, usage } from '../core/diagnostics/problem.js'
import { policyIn, policyOf } from '../core/emit/policy-record.js'
import { isEmptyLock, isOurLock } from '../core/sources/lock.js'
import { inTurn, isPresent } from '../core/text/collections.js'
import { SourceFile } from '../core/text/source-file.js'
import { isWorkflowName, WORKFLOWS } from '../core/workflow/root.js'
import { storedBytes } from '../git/committed.js'
import { fieldsOf, git, tryGit } from '../git/git.js'
import { mayBeLeftOut } from '../workspace/files/checkout.js'
import { exists } from '../workspace/files/disk.js'
import { leaves, relativePath, type Place } from '../workspace/files/repository.js'
import { SourceReader } from '../workspace/files/source-reader.js'
import { asDead, type DeadWorkflow } from '../workspace/load/dead-workflows.js'
import { withLibraryChanges } from '../workspace/operations/converge/converge.js'
import { committedBaseline, lockAtHead, readerAtHead } from '../workspace/plan/at-head.js'
import { removalOfDead } from '../workspace/plan/make-plan.js'
import type { PlanOptions } from '../workspace/plan/options.js'
import { compareCopy, recordsIn } from '../workspace/plan/plan-copies.js'
import type {
  Baseline,
  Plan,
  PlannedCopy,
  PlannedFile,
  PlannedSource,
  PlannedWorkflow
} from '../workspace/plan/plan.js'
import { lockFileOf } from '../workspace/store/store-changes.js'
import { VENDOR_ATTRIBUTES } from '../workspace/store/vendor.js'

export interface Head {
  readonly commit: string
  readonly tree: string
  /** Absent when HEAD is detached. */
  readonly branch?: string
  /** It has just been read from the server's branch, so there is no need to ask whether it is there. */
  readonly isOnBase?: boolean
}

export async function readHead(root: string): Promise<Head> {
  const { isOk, stdout, stderr } = await tryGit(
    ['rev-parse', 'HEAD', 'HEAD^{tree}', '--symbolic-full-name', 'HEAD'],
    { cwd: root }
  )
  const [commit, tree, ref = ''] = stdout.toString().split('\n')
  if (isOk && commit && tree) return { commit, tree, branch: /^refs\/heads\/(.+)/.exec(ref)?.[1] }
  throw new Refusal({
    code: 'git',
    message: `a pull request needs a checked-out commit to start from, and git finds none: ${stderr.split('\n')[0] ?? ''}`,
    hint: stderr.includes('safe.directory')
      ? 'the checkout belongs to another user; run git config --global --add safe.directory "$GITHUB_WORKSPACE" first'
      : 'check the repository out with actions/checkout, on a runner that has git'
  })
}

/** A file's path for git: from the root, with links followed. Nothing if it is outside. */
export function gitPath(root: string, { real }: Place): string | undefined {
  const relative = relativePath(root, real)
  return leaves(relative) ? undefined : relative
}

const committedFiles = async (root: string, under: string): Promise<string[]> =>
  leaves(under)
    ? []
    : fieldsOf(
        await git(['--literal-pathspecs', 'ls-tree', '-r', '--name-only', '-z', 'HEAD', '--', under], {
          cwd: root
        })
      )

export const committed = (root: string, file: string): Promise<Buffer | undefined> =>
  storedBytes({ path: file, real: path.join(root, file) })

/** A workflow beside its committed file, whatever an earlier step did to the work tree. */
async function againstHead(planned: PlannedWorkflow): Promise<PlannedWorkflow> {
  const { layout, output } = planned
  if (gitPath(layout.root, output) === undefined)
    throw usage(
      `the output ${output.path} is outside the repository, so no pull request can hold it`,
      'write the workflow under .github/workflows'
    )
  return againstBaseline(planned, await committedBaseline(planned))
}

/** No check fails for an earlier release's form, or for the header's record of what the bases set, but each is worth a pull request. */
export function againstBaseline(
  planned: PlannedWorkflow,
  { existing: found, provenance }: Baseline
): PlannedWorkflow {
  const isPolicyNew = policyIn(found.text).join() !== policyOf(planned.pipeline.sources.configuration).join()
  const existing =
    found.state === 'outdated' || (found.state === 'equivalent' && isPolicyNew)
      ? { ...found, state: 'different' as const }
      : found
  return { ...planned, existing, baseline: { existing, provenance } }
}

/** The lock and the copies that the pipeline uses, and those that were committed, which may now be gone. */
export async function storedPaths(source: PlannedSource): Promise<string[]> {
  const { store, lock, vendoredFiles } = source
  const old = await lockAtHead(source)
  if (isEmptyLock(lock) && !(old && isOurLock(old))) return []
  const [lockPath, vendorPath] = [
    relativePath(store.root, store.lock),
    relativePath(store.root, store.vendor)
  ]
  return [
    lockPath,
    ...vendoredFiles.map(place => place.path),
    `${vendorPath}/${VENDOR_ATTRIBUTES.name}`,
    ...(await committedFiles(store.root, vendorPath))
  ]
}

/** The dead workflows that are committed, and that an earlier step has deleted. */
async function alreadyPruned(root: string, reader: SourceReader): Promise<DeadWorkflow[]> {
  const gone = (await committedFiles(root, WORKFLOWS)).filter(
    file => isWorkflowName(file) && path.posix.dirname(file) === WORKFLOWS && !exists(path.join(root, file))
  )
  const dead = await Promise.all(
    gone.map(async file =>
      asDead(root, new SourceFile(file, String(await committed(root, file)).replace(/^\ufeff/, '')), reader)
    )
  )
  return dead.filter(isPresent)
}

/** A copy beside its committed file, whatever an earlier step did to the work tree. One that is left alone stays so. */
async function copyAgainstHead(copy: PlannedCopy): Promise<PlannedCopy> {
  if (copy.state !== 'same') return copy
  const bytes = await storedBytes(copy.place)
  const { state, ...rest } = compareCopy(
    copy,
    bytes && { bytes },
    recordsIn(await lockAtHead(copy.owner)).get(copy.place.path)
  )
  return { ...copy, ...rest, state: state === 'same' || state === 'missing' ? state : 'stale' }
}

/** The committed copies that an earlier step has pruned. */
async function alreadyPrunedCopies(source: PlannedSource): Promise<PlannedFile[]> {
  const names = [...recordsIn(await lockAtHead(source)).keys()]
  return names
    .map(name => ({ path: name, real: path.join(source.root, name) }))
    .filter(
      ({ path: name, real }) =>
        !source.lock.files.has(name) && !exists(real) && !mayBeLeftOut(source.root, name)
    )
    .map(place => ({ kind: 'copy', place, content: undefined }))
}

/** Where an earlier step has run `update`, only HEAD still has the library's earlier release. */
async function againstCommittedLibrary(plan: Plan, options: PlanOptions): Promise<Plan> {
  const updated: Place[] = []
  for (const source of plan.sources) {
    const { root, lock, vendor } = source.store
    const committedLock = await lockAtHead(source)
    if (!committedLock || committedLock.text === lockFileOf(source.store)?.text) continue
    const names = [
      relativePath(root, lock),
      ...(await committedFiles(root, relativePath(root, vendor))).filter(isWorkflowName)
    ]
    updated.push(source.configuration, ...names.map(name => ({ path: name, real: path.join(root, name) })))
  }
  if (updated.length === 0) return plan
  return withLibraryChanges(plan, {
    ...options,
    formerReader: await readerAtHead(new SourceReader(), updated)
  })
}

/** A plan beside what is committed, and not beside the work tree, where an earlier step may have written it already. */
export async function againstCommitted(root: string, plan: Plan, options: PlanOptions): Promise<Plan> {
  const { prune, reader } = options
  const gone = prune ? await alreadyPruned(root, reader) : []
  const compared = await againstCommittedLibrary(plan, options)
  const workflows = await Promise.all(compared.workflows.map(againstHead))
  const copies = await inTurn(plan.copies, copyAgainstHead)
  const goneCopies = prune ? (await inTurn(plan.sources, alreadyPrunedCopies)).flat() : []
  return { ...plan, workflows, copies, files: [...plan.files, ...gone.map(removalOfDead), ...goneCopies] }
}
