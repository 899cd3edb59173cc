import path from 'node:path'
import { isStale } from '../core/changes/existing.js'
import { hasErrors, judge } from '../core/diagnostics/diagnostic.js'
import { Refusal, usage, type Problem, type Report } from '../core/diagnostics/problem.js'
import { packagePathsIn } from '../core/emit/header.js'
import { clip, listOf, oneLine } from '../core/text/text.js'
import { exists, isFolder } from '../workspace/files/disk.js'
import { leaves, relativePath, type Place } from '../workspace/files/repository.js'
import { localSources } from '../workspace/find/layout.js'
import type { Request } from '../workspace/find/request.js'
import type { Built } from '../workspace/operations/build.js'
import { asRegeneration, write, type Outcome } from '../workspace/operations/operations.js'
import { bodyOf } from './body.js'
import { againstHead, gitPath, readHead, storedPaths } from './checkout.js'
import { clientFor, isRejection } from './client.js'
import { editsIn, type Committable } from './edits.js'
import { reconcile, type Result } from './reconcile.js'
import { rejectionProblem } from './rejections.js'
import { targetOf, type Settings } from './settings.js'

export interface Proposed {
  /** Its workflows stand beside their committed files, not those of the work tree. */
  readonly outcome: Outcome
  readonly result?: Result
}

async function scopeOf(
  root: string,
  workflows: readonly Built[],
  { addPaths }: Settings,
  cwd: string
): Promise<Committable> {
  const stored = (await Promise.all(workflows.map(storedPaths))).flat()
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
      ...stored,
      ...removed,
      ...inside(workflows.filter(({ existing }) => isStale(existing)).map(({ output }) => output))
    ],
    sources: inside(workflows.flatMap(({ layout }) => localSources(layout))),
    addPaths,
    cwd
  }
}

/** Writes the workflows, and keeps one pull request open for as long as anything differs from HEAD. */
export async function propose(assembled: Outcome, request: Request, settings: Settings): Promise<Proposed> {
  const [first] = assembled.workflows
  if (!first) return { outcome: assembled }
  const { root } = first.layout
  if (assembled.workflows.some(({ layout }) => layout.root !== root))
    throw usage('the configurations are in different repositories', 'give each repository a step of its own')
  const head = await readHead(root)
  const target = targetOf(settings, head, first.output.path)

  const workflows = await Promise.all(assembled.workflows.map(againstHead))
  const outcome = asRegeneration({ ...assembled, workflows, isWritten: true }, request)
  const written = hasErrors(outcome.diagnostics) ? outcome : write(assembled, request)
  if (hasErrors(written.diagnostics)) return { outcome: written }

  const edits = await editsIn(await scopeOf(root, workflows, settings, request.cwd))
  const subject = clip(
    oneLine(
      `ci: regenerate ${listOf(
        workflows.map(({ output }) => path.posix.basename(output.path).replace(/[@#]/g, '_')),
        'and',
        3
      )}`
    ),
    200
  )
  const proposal = {
    head,
    edits,
    title: settings.title ?? subject,
    commitMessage: settings.commitMessage ?? subject,
    body: bodyOf(workflows, edits)
  }
  const problems: Problem[] = []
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
  // The workflows stay in the outcome: they were written, whatever GitHub said.
  const diagnostics = [
    ...outcome.diagnostics,
    ...judge(problems, first.pipeline.sources.configuration.rules, request.strict)
  ]
  return { outcome: { ...outcome, diagnostics }, result }
}
