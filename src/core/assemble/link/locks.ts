import type { Report } from '../../diagnostics/problem.js'
import { maySkip } from '../../expressions/condition.js'
import type { Sources } from '../../sources/sources.js'
import { isPresent } from '../../text/collections.js'
import { lockedProblem, lockOf } from '../expand/contracts.js'
import type { Resolved } from './pipeline.js'
import { skippedWith } from './skips.js'

/** A project could otherwise turn a locked job off with an `if` on any job before it. */
export function checkLockedSkips(
  order: readonly Resolved[],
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
