import type { Report } from '../../diagnostics/problem.js'
import { maySkip, type Condition } from '../../expressions/condition.js'
import { truthOf } from '../../expressions/value.js'
import { groupsOf } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import { get } from '../../yaml/tree.js'
import type { Ancestry } from './ancestry.js'
import type { Resolved } from './pipeline.js'

/** Whether a condition that calls a status function is false after a skip, and only because of it. */
const stopsAtSkip = ({ tree }: Condition): boolean =>
  truthOf(tree, { success: false }) === false && truthOf(tree, { success: true }) !== false

/** Whether a skip before a job skips it too, unless we guard it. */
const followsSkips = ({ condition }: Resolved): boolean => !condition?.callsStatus || stopsAtSkip(condition)

/** While `on_skip` is unset, no one may have noticed that a conditional job turns off the later stages. */
export function warnOfSkips(jobs: readonly Resolved[], ancestry: Ancestry, report: Report): void {
  const stages = groupsOf(jobs, job => job.stage)
  let later: Resolved[] = []
  for (const members of stages.toReversed()) {
    for (const job of members) {
      const { condition } = job
      // Of a workflow that we cannot see, nothing shows that it skips.
      const cause = maySkip(condition)
        ? condition.key
        : job.innerSkips === 'maybe'
          ? get(job.body, 'uses')
          : undefined
      const victim = cause && later.find(other => ancestry.waitsFor(other.id, job.id))
      if (!victim) continue
      report({
        code: 'skip-propagates',
        at: cause.span,
        message: `when ${maySkip(condition) ? '' : 'a job inside '}job ${quote(job.id)} is skipped, so is ${quote(victim.id)} and all that waits for it, and skipped jobs pass required checks`,
        hint: 'in the configuration, set "on_skip: continue" to run later stages all the same, or "on_skip: stop" if this is what you want',
        isMendedElsewhere: true
      })
    }
    later = [...members.filter(followsSkips), ...later]
  }
}
