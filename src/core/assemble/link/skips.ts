import type { Report } from '../../diagnostics/problem.js'
import { maySkip, type Condition } from '../../expressions/condition.js'
import { truthOf } from '../../expressions/value.js'
import { groupsOf } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import { get } from '../../yaml/tree.js'
import type { Ancestry } from './ancestry.js'
import { alsoSelects } from './paths/also-selects.js'
import { FINDER_ID } from './paths/finder.js'
import { filtersOf, requiredBy, type ResolvedJob, type Selection } from './pipeline.js'

/** Whether a condition that calls a status function is false after a skip, and only because of it. */
const stopsAtSkip = ({ tree }: Condition): boolean =>
  truthOf(tree, { success: false }) === false && truthOf(tree, { success: true }) !== false

/** Whether a skip before a job skips it too, unless we guard it. */
const followsSkips = ({ condition }: ResolvedJob): boolean =>
  !condition?.callsStatus || stopsAtSkip(condition)

/** While `on_skip` is unset, no one may have noticed that a conditional job turns off the later stages. */
export function warnOfSkips(jobs: readonly ResolvedJob[], ancestry: Ancestry, report: Report): void {
  const stages = groupsOf(jobs, job => job.stage)
  let later: ResolvedJob[] = []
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
        message: `when ${maySkip(condition) ? '' : 'a job inside '}job ${quote(job.id)} is skipped, ${quote(victim.id)} and every job that waits for it are skipped too, and skipped jobs pass required checks`,
        hint: 'in the configuration, set "on_skip: continue" to run later stages all the same, or "on_skip: stop" if this is what you want',
        isMendedElsewhere: true
      })
    }
    later = [...members.filter(followsSkips), ...later]
  }
}

/** A guard lets a job run after one that `paths` leaves out, but a condition that calls a status function gets no guard. */
function warnOfOwnConditions(jobs: readonly ResolvedJob[], ancestry: Ancestry, report: Report): void {
  const byId = new Map(jobs.map(job => [job.id, job]))
  for (const job of jobs) {
    const { id, condition, selection } = job
    if (!condition) continue
    if (selection && /contains\(\s*needs\.\*\.result\s*,\s*'success'/i.test(condition.expression))
      report({
        code: 'always-true',
        at: condition.node.span,
        message: `with "paths", job ${quote(id)} also needs ${quote(FINDER_ID)}, so one of its needs.*.result is always 'success'`,
        hint: "name each job, as in needs.<job>.result == 'success'"
      })
    if (!condition.callsStatus || !stopsAtSkip(condition)) continue
    const named = new Set([id])
    for (const one of named) for (const need of requiredBy(byId.get(one) ?? job)) named.add(need)
    const own = filtersOf(selection)
    const runsWithIt = (other: ResolvedJob): boolean =>
      own.length > 0 && own.every(filter => filtersOf(other.selection).includes(filter))
    const other = jobs.find(
      one => one.selection && ancestry.waitsFor(id, one.id) && !named.has(one.id) && !runsWithIt(one)
    )
    if (other?.selection)
      report({
        code: 'skip-propagates',
        at: condition.node.span,
        message: `success() is false after a skip, so job ${quote(id)} does not run when ${quote(other.id)} is skipped by its "paths"`,
        related: [{ at: other.selection.at, message: 'that job has these "paths"' }],
        hint: 'remove success(); in place of "success() || failure()", write !cancelled()'
      })
  }
}

/** A job with `paths`, which skips the jobs that need it whenever it is left out. */
interface Gate {
  readonly id: string
  readonly selection: Selection
}

/**
 * A job with no `paths` runs only if all the jobs that it needs do. After one job with `paths` that is plainly meant.
 * After two whose `paths` differ, a change to only one of them skips it, which is rarely meant.
 */
function warnOfSeveralGates(jobs: readonly ResolvedJob[], ancestry: Ancestry, report: Report): void {
  const gateOf = new Map<string, Gate>()
  for (const job of ancestry.sorted(jobs)) {
    const { id, selection } = job
    if (selection) gateOf.set(id, { id, selection })
    const gates = selection || !followsSkips(job) ? [] : requiredBy(job).flatMap(one => gateOf.get(one) ?? [])
    if (gates.length === 0) continue
    const narrowest = gates.reduce((least, gate) =>
      alsoSelects(gate.selection, least.selection) ? gate : least
    )
    const other = gates.find(gate => !alsoSelects(narrowest.selection, gate.selection))
    if (!other) gateOf.set(id, narrowest)
    else
      report({
        code: 'skip-propagates',
        at: job.needs.find(need => need.reason === 'needs')?.written.span ?? job.key.span,
        message: `job ${quote(id)} has no "paths", so it is skipped unless a change runs both ${quote(narrowest.id)} and ${quote(other.id)}`,
        related: [narrowest, other].map(gate => ({
          at: gate.selection.at,
          message: `the "paths" of ${quote(gate.id)}`
        })),
        hint: `give job ${quote(id)} "paths" that list the files of both jobs: it then runs when either changes, and so do the jobs that it needs`
      })
  }
}

/** Warns of the jobs that `paths` skips though it does not say so. */
export function warnOfLeftOut(jobs: readonly ResolvedJob[], ancestry: Ancestry, report: Report): void {
  warnOfOwnConditions(jobs, ancestry, report)
  warnOfSeveralGates(jobs, ancestry, report)
}
