import path from 'node:path'
import { isStale } from '../core/changes/existing.js'
import { hasErrors, judge } from '../core/diagnostics/diagnostic.js'
import { Refusal, usage, type Report } from '../core/diagnostics/problem.js'
import { packagePathsIn } from '../core/emit/header.js'
import { inTurn } from '../core/text/collections.js'
import { clip, listOf, oneLine } from '../core/text/text.js'
import { exists, isFolder } from '../workspace/files/disk.js'
import { leaves, relativePath, type Place } from '../workspace/files/repository.js'
import { removalOfDead } from '../workspace/plan/make-plan.js'
import type { PlanOptions } from '../workspace/plan/options.js'
import { commonRules, prunedIn, removalsIn, type Plan } from '../workspace/plan/plan.js'
import { withDowngrades, writePlan } from '../workspace/plan/write-plan.js'
import { VENDOR_ATTRIBUTES } from '../workspace/store/vendor.js'
import { actionsLockProblems } from './actions-lock.js'
import { bodyOf } from './body.js'
import {
  againstCommittedLibrary,
  againstHead,
  alreadyPruned,
  alreadyPrunedCopies,
  copyAgainstHead,
  gitPath,
  readHead,
  storedPaths
} from './checkout.js'
import { clientFor, isRejection } from './client.js'
import { editsIn, type Committable, type Edit } from './edits.js'
import { reconcile, type Result } from './reconcile.js'
import { rejectionProblem } from './rejections.js'
import { targetOf, type PullSettings } from './settings.js'

export interface ProposalResult {
  /** Its workflows stand beside their committed files, not those of the work tree. */
  readonly plan: Plan
  readonly isWritten: boolean
  readonly result?: Result
}

async function scopeOf(
  root: string,
  plan: Plan,
  { addPaths }: PullSettings,
  cwd: string
): Promise<Committable> {
  const { workflows, copies, files, sources } = plan
  const locked = (await Promise.all(sources.map(storedPaths))).flat()
  const inside = (places: (Place | undefined)[]): string[] =>
    places.flatMap(place => (place && gitPath(root, place)) ?? [])
  // Left in the repository, a package that an earlier step removed would still match its glob.
  const removed = workflows
    .flatMap(({ existing }) => packagePathsIn(existing.text))
    .filter(file => relativePath(root, path.resolve(root, file)) === file && !leaves(file))
    .filter(file => !exists(path.join(root, file)) && isFolder(path.dirname(path.join(root, file))))
  return {
    root,
    generated: [
      ...locked,
      ...removed,
      ...removalsIn(plan).map(({ place }) => place.path),
      ...inside(files.flatMap(({ kind, place }) => (kind === 'copy' ? place : []))),
      ...inside(
        copies.flatMap(({ state, place }) => (state === 'edited' || state === 'foreign' ? [] : place))
      ),
      ...inside(workflows.filter(({ existing }) => isStale(existing)).map(({ output }) => output))
    ],
    sources: inside(sources.flatMap(({ localFiles }) => localFiles)),
    addPaths,
    cwd
  }
}

/** The mark on the vendor folder goes along with other changes, and is worth no pull request by itself. */
const worthProposing = (edits: Edit[]): Edit[] =>
  edits.every(edit => edit.path.endsWith(`.vendor/${VENDOR_ATTRIBUTES.name}`)) ? [] : edits

function subjectFor(files: readonly string[]): string {
  const names = files.map(file => path.posix.basename(file).replace(/[@#]/g, '_'))
  return clip(oneLine(`ci: regenerate ${listOf(names, 'and', 3)}`), 200)
}

/** Writes the workflows, and keeps one pull request open for as long as anything differs from HEAD. */
export async function propose(
  assembled: Plan,
  options: PlanOptions,
  settings: PullSettings
): Promise<ProposalResult> {
  const { selection, reader, strict, prune } = options
  const [root, other] = new Set([...assembled.sources, ...prunedIn(assembled)].map(one => one.root))
  if (root === undefined) return { plan: assembled, isWritten: false }
  if (other !== undefined)
    throw usage('the configurations are in different repositories', 'give each repository a step of its own')
  const head = await readHead(root)
  const gone = prune ? await alreadyPruned(root, reader) : []
  const compared = await againstCommittedLibrary(assembled, options)
  const workflows = await Promise.all(compared.workflows.map(againstHead))
  const copies = await inTurn(assembled.copies, copyAgainstHead)
  const goneCopies = prune ? (await inTurn(assembled.sources, alreadyPrunedCopies)).flat() : []
  const proposed = {
    ...assembled,
    workflows,
    copies,
    files: [...assembled.files, ...gone.map(removalOfDead), ...goneCopies]
  }
  const outputs = [...workflows.map(({ output }) => output), ...prunedIn(proposed).map(({ place }) => place)]
  const [first] = proposed.sources
  const files = (outputs.length > 0 || !first ? outputs : [first.configuration]).map(place => place.path)
  // A manifest's workflows come and go, and its one pull request stays.
  const target = targetOf(settings, head, (first?.manifest ? first.configuration.path : files[0]) ?? '')
  const plan = withDowngrades(proposed, strict)
  const written = hasErrors(plan.diagnostics) ? plan : writePlan(assembled, options)
  if (hasErrors(written.diagnostics)) return { plan: written, isWritten: false }

  const edits = worthProposing(await editsIn(await scopeOf(root, plan, settings, selection.cwd)))
  const problems = await actionsLockProblems(root, workflows, edits)
  // The workflows stay in the plan: they were written, whatever comes of the pull request.
  const ending = (result?: Result): ProposalResult => ({
    plan: {
      ...plan,
      diagnostics: [...plan.diagnostics, ...judge(problems, commonRules(plan), strict)]
    },
    isWritten: true,
    result
  })
  if (hasErrors(ending().plan.diagnostics)) return ending()

  const subject = subjectFor(files)
  const proposal = {
    head,
    edits,
    title: settings.title ?? subject,
    commitMessage: settings.commitMessage ?? subject,
    body: bodyOf(plan, edits, settings.server)
  }
  const report: Report = problem => void problems.push(problem)
  const result = await reconcile(
    { ...target, client: clientFor(settings.token) },
    proposal,
    settings,
    report
  ).catch((error: unknown) => {
    if (error instanceof Refusal) report(error.problem)
    else if (isRejection(error)) report(rejectionProblem(error, target, edits, settings.token))
    else throw error
    return undefined
  })
  return ending(result)
}
