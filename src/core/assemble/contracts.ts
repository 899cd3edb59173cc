import { isPresent } from '../collections.js'
import type { Problem, Report } from '../diagnostics/problem.js'
import { didYouMean, suggest } from '../diagnostics/suggest.js'
import { maySkip } from '../expressions/condition.js'
import type { ProjectHook } from '../sources/project.js'
import { quote } from '../text.js'
import type { Span } from '../yaml/source-file.js'
import { textOf, type Scalar } from '../yaml/tree.js'
import type { Job, Sources } from './pipeline.js'
import { skippedWith } from './skips.js'

export const lockOf = ({ package: owner, sourceId }: Job): Scalar | undefined =>
  owner?.locked.find(name => textOf(name) === sourceId)

/** Checks each package's `requires`, and that its `locked` names its jobs. */
export function checkContracts({ packages, isComplete }: Sources, report: Report): void {
  const declared = new Set(packages.map(({ ownId }) => ownId))
  for (const { ownId, requires, locked, hooks, isWhole } of packages) {
    for (const name of requires.filter(one => isComplete && !declared.has(textOf(one))))
      report({
        code: 'missing-package',
        at: name.span,
        message: `package ${quote(ownId)} requires package ${quote(textOf(name))}, which is not loaded`,
        hint:
          didYouMean(textOf(name), declared) ??
          'add it to "packages"; what counts is the id in its file, not an "as"'
      })
    const ids = new Set(hooks.map(({ id }) => id))
    for (const name of locked.filter(one => isWhole && !ids.has(textOf(one))))
      report({
        code: 'unknown-job',
        at: name.span,
        message: `"locked" names ${quote(textOf(name))}, but this package has no such job`,
        hint: suggest(textOf(name), [...ids], 'its jobs are')
      })
  }
}

const lockedProblem = (job: Job, lock: Scalar, at: Span, fault: string, hint: string): Problem => ({
  code: 'locked',
  at,
  message: `job ${quote(job.id)} is locked by its package, ${fault}`,
  related: [{ at: lock.span, message: 'it is locked here' }],
  hint
})

/** The project's change to a job, unless a lock forbids it. */
export function allowedChange(
  job: Job,
  hook: ProjectHook | undefined,
  report: Report
): ProjectHook | undefined {
  const lock = hook && lockOf(job)
  if (!lock) return hook
  const hint = "remove this entry, and use the package's inputs or ask its owners"
  report(lockedProblem(job, lock, hook.key.span, `so the project cannot ${hook.directive?.kind} it`, hint))
  return undefined
}

/** A project could otherwise turn a locked job off with an `if` on any job before it. */
export function checkLockedSkips(
  order: readonly Job[],
  { configuration: { onSkip }, project }: Sources,
  report: Report
): void {
  const locks = new Map(order.map(job => [job, lockOf(job)]))
  if (![...locks.values()].some(isPresent)) return
  for (const job of order) {
    const { condition } = job
    if (!maySkip(condition)) continue
    const isOwn = condition.key.span.file === project?.file
    const { span } = condition.node
    const at = isOwn
      ? condition.key.span
      : [span, ...(span.inputs ?? [])].find(({ file }) => file === project?.file)
    // A package that reads an input in an `if` means to offer that switch, but only for its own jobs.
    const victim =
      at &&
      skippedWith(job, order, onSkip).find(
        other => locks.get(other) && (isOwn || other.package !== job.package)
      )
    const lock = victim && locks.get(victim)
    const wouldHelp = victim && !skippedWith(job, order, 'continue').includes(victim)
    const hint = `put the condition on the job's steps${wouldHelp ? ', or set "on_skip: continue" in the configuration' : ''}`
    if (lock) report(lockedProblem(victim, lock, at, 'and would be skipped whenever this is false', hint))
  }
}
