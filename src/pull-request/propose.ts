import path from 'node:path'
import { isStale } from '../core/changes/existing.js'
import { hasErrors, judge } from '../core/diagnostics/diagnostic.js'
import { Refusal, usage, type Report } from '../core/diagnostics/problem.js'
import { packagePathsIn } from '../core/emit/header.js'
import { uniqueBy } from '../core/text/collections.js'
import { clip, listOf, oneLine } from '../core/text/text.js'
import { exists, isFolder } from '../workspace/files/disk.js'
import { findRoot, leaves, relativePath, type Place } from '../workspace/files/repository.js'
import { localSources } from '../workspace/find/layout.js'
import type { Request } from '../workspace/find/request.js'
import { commonRules, type Outcome } from '../workspace/operations/outcome.js'
import { asRegeneration, write } from '../workspace/operations/regenerate.js'
import { actionsLockProblems } from './actions-lock.js'
import { bodyOf } from './body.js'
import { againstHead, alreadyPruned, gitPath, readHead, storedPaths } from './checkout.js'
import { clientFor, isRejection } from './client.js'
import { editsIn, type Committable } from './edits.js'
import { reconcile, type Result } from './reconcile.js'
import { rejectionProblem } from './rejections.js'
import { targetOf, type PullSettings } from './settings.js'

export interface Proposed {
  /** Its workflows stand beside their committed files, not those of the work tree. */
  readonly outcome: Outcome
  readonly result?: Result
}

async function scopeOf(
  root: string,
  { workflows, pruned, stored }: Outcome,
  { addPaths }: PullSettings,
  cwd: string
): Promise<Committable> {
  const locked = (await Promise.all(uniqueBy(workflows, built => built.remotes).map(storedPaths))).flat()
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
      ...[...pruned, ...stored].map(({ place }) => place.path),
      ...inside(workflows.filter(({ existing }) => isStale(existing)).map(({ output }) => output))
    ],
    sources: inside(workflows.flatMap(({ layout }) => localSources(layout))),
    addPaths,
    cwd
  }
}

function subjectFor(files: readonly string[]): string {
  const names = files.map(file => path.posix.basename(file).replace(/[@#]/g, '_'))
  return clip(oneLine(`ci: regenerate ${listOf(names, 'and', 3)}`), 200)
}

/** Writes the workflows, and keeps one pull request open for as long as anything differs from HEAD. */
export async function propose(
  assembled: Outcome,
  request: Request,
  settings: PullSettings
): Promise<Proposed> {
  const [root, other] = new Set([
    ...assembled.workflows.map(({ layout }) => layout.root),
    ...assembled.pruned.map(one => one.root),
    ...assembled.stored.map(({ place }) => findRoot(path.dirname(place.real), request.cwd))
  ])
  if (root === undefined) return { outcome: assembled }
  if (other !== undefined)
    throw usage('the configurations are in different repositories', 'give each repository a step of its own')
  const head = await readHead(root)
  const pruned = [...assembled.pruned, ...(request.prune ? await alreadyPruned(root, request) : [])]
  const outputs = [...assembled.workflows.map(({ output }) => output), ...pruned.map(({ place }) => place)]
  // All that is left of an emptied manifest is its lock, which has its name.
  const files = (outputs.length > 0 ? outputs : assembled.stored.slice(0, 1).map(({ place }) => place)).map(
    one => one.path
  )
  // A manifest's workflows come and go, and its one pull request stays.
  const { file, isListed } = assembled.workflows[0]?.pipeline.sources.configuration ?? {}
  const target = targetOf(settings, head, (isListed ? file?.path : files[0]) ?? '')
  const workflows = await Promise.all(assembled.workflows.map(againstHead))
  const outcome = asRegeneration({ ...assembled, workflows, pruned, isWritten: true }, request)
  const written = hasErrors(outcome.diagnostics) ? outcome : write(assembled, request)
  if (hasErrors(written.diagnostics)) return { outcome: written }

  const edits = await editsIn(await scopeOf(root, outcome, settings, request.cwd))
  const problems = await actionsLockProblems(root, workflows, edits)
  // The workflows stay in the outcome: they were written, whatever comes of the pull request.
  const ending = (result?: Result): Proposed => ({
    outcome: {
      ...outcome,
      diagnostics: [...outcome.diagnostics, ...judge(problems, commonRules(workflows), request.strict)]
    },
    result
  })
  if (hasErrors(ending().outcome.diagnostics)) return ending()

  const subject = subjectFor(files)
  const proposal = {
    head,
    edits,
    title: settings.title ?? subject,
    commitMessage: settings.commitMessage ?? subject,
    body: bodyOf(outcome, edits)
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
