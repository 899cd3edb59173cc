import type { Report } from '../../diagnostics/problem.js'
import { maySkip, truthOf, type Condition, type Facts } from '../../expressions/condition.js'
import type { Configuration } from '../../sources/configuration.js'
import { groupsOf } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import type { Ancestry } from './ancestry.js'
import { requiredBy } from './guards.js'
import type { Resolved } from './pipeline.js'

/** Whether a condition that calls a status function is false after a skip, and only because of it. */
const stopsAtSkip = ({ tree }: Condition, known?: Facts['known']): boolean =>
  truthOf(tree, { success: false, known }) === false && truthOf(tree, { success: true }) !== false

/** Whether a skip before a job skips it too, unless we guard it. */
const followsSkips = ({ condition }: Resolved): boolean => !condition?.callsStatus || stopsAtSkip(condition)

/** While `on_skip` is unset, no one may have noticed that a conditional job turns off the later stages. */
export function warnOfSkips(jobs: readonly Resolved[], ancestry: Ancestry, report: Report): void {
  const stages = groupsOf(jobs, job => job.stage)
  let later: Resolved[] = []
  for (const members of stages.toReversed()) {
    for (const job of members) {
      const { condition } = job
      const victim = maySkip(condition) && later.find(other => ancestry.waitsFor(other.id, job.id))
      if (!victim) continue
      report({
        code: 'skip-propagates',
        at: condition.key.span,
        message: `when job ${quote(job.id)} is skipped, so is ${quote(victim.id)} and all that waits for it, and skipped jobs pass required checks`,
        hint: 'in the configuration, set "on_skip: continue" to run later stages all the same, or "on_skip: stop" if this is what you want'
      })
    }
    later = [...members.filter(followsSkips), ...later]
  }
}

/** The jobs that are skipped with one, in a run where nothing else goes wrong. */
export function skippedWith(
  first: Resolved,
  order: readonly Resolved[],
  onSkip: Configuration['onSkip']
): Resolved[] {
  const skipped = new Set([first.id.toLowerCase()])
  const after = new Set([first.id])
  const isSkipped = (id: string): boolean => skipped.has(id.toLowerCase())
  const knownTo =
    ({ needs }: Resolved) =>
    (path: string): string | undefined => {
      const [context, id = '', property] = path.split('.')
      if (context !== 'needs' || !property) return undefined
      if (id === '*' && property === 'result')
        return needs.map(need => (isSkipped(need.id) ? 'skipped' : 'success')).join()
      return isSkipped(id) ? (property === 'result' ? 'skipped' : '') : undefined
    }
  return order.filter(job => {
    if (!job.needs.some(({ id }) => after.has(id))) return false
    after.add(job.id)
    const [{ condition }, known] = [job, knownTo(job)]
    const isStopped = condition?.callsStatus
      ? stopsAtSkip(condition, known)
      : onSkip !== 'continue' ||
        requiredBy(job).some(isSkipped) ||
        truthOf(condition?.tree, { success: true, known }) === false
    if (isStopped) skipped.add(job.id.toLowerCase())
    return isStopped
  })
}
