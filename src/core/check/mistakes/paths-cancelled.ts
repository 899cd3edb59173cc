import { alsoSelects } from '../../assemble/link/paths/also-selects.js'
import { requiredBy, type Job, type Selection } from '../../assemble/link/pipeline.js'
import { asOneExpression, isComputed } from '../../expressions/embedded.js'
import { flowsOf } from '../../expressions/flow.js'
import { parseExpression } from '../../expressions/syntax.js'
import { truthOf, type Facts } from '../../expressions/value.js'
import { groupBy } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import { groupKey, groupOf } from '../../workflow/concurrency.js'
import { triggerOf } from '../../workflow/root.js'
import { asText, find, get, textOf, type Node, type Scalar, type ScalarValue } from '../../yaml/tree.js'
import { jobsReached, withEarlierJobs } from '../earlier-jobs.js'
import type { Rule, Subject } from '../subject.js'

// `paths` judges each push by its own changes. If a later push cancels a run, or takes its place in the queue of a
// concurrency group, no run ever sees the changes of the earlier push.

const DIFFERS_BY_PUSH = /^github\.(sha|workflow_sha|run_id|run_number|event\.(after|before|head_commit)\b)/

function valueInPush(path: string, other?: string): ScalarValue | undefined {
  if (path === 'github.event_name') return 'push'
  if (/^github\.(head_ref|base_ref|event\.(number|pull_request|merge_group))\b/.test(path)) return null
  // A ref is never empty, which is all that `github.ref || github.run_id` asks.
  return /^github\.ref(_name)?$/.test(path) && other === undefined ? 'refs/heads/main' : undefined
}

const IN_A_PUSH: Facts = { success: undefined, known: valueInPush }

/** The concurrency group of a workflow or a job, if two pushes can meet in it and one is then dropped. */
function droppingGroupOf(holder: Node): Scalar | undefined {
  const group = groupOf(holder)
  if (!group || asText(get(holder, 'concurrency', 'queue')) === 'max') return undefined
  const tree = isComputed(group) ? parseExpression(asOneExpression(textOf(group))) : undefined
  return flowsOf(tree, IN_A_PUSH).some(({ path }) => DIFFERS_BY_PUSH.test(path.join('.'))) ? undefined : group
}

/** For a tag, every job runs. */
function runsOnBranchPushes(root: Node): boolean {
  const push = triggerOf(root, 'push')
  const has = (filter: string): boolean =>
    !!(find(push?.value, filter) ?? find(push?.value, `${filter}-ignore`))
  return !!push && (has('branches') || !has('tags'))
}

const mayRunInPush = ({ condition }: Job): boolean =>
  truthOf(condition?.tree, {
    ...IN_A_PUSH,
    known: path => (path.startsWith('github.ref') ? undefined : valueInPush(path))
  }) !== false

/** The `paths` that must all match for a job to run: its own, or else those of the jobs that it needs. */
const selectionsOf = (job: Job, subject: Subject): Selection[] =>
  [
    ...jobsReached(job, subject, one => (one.selection || one.condition?.callsStatus ? [] : requiredBy(one)))
  ].flatMap(({ selection }) => selection ?? [])

/**
 * A job with `paths` that is lost when `holder` is dropped for `rival`. A skipped job joins no group, so nothing is
 * lost where each push that runs the rival runs the lost job again.
 */
function lostWith(holder: Job, rival: Job, filtered: readonly Job[], subject: Subject): Job | undefined {
  const rivals = selectionsOf(rival, subject)
  const runsAgain = (selection: Selection): boolean => rivals.some(one => alsoSelects(one, selection))
  if (!selectionsOf(holder, subject).every(runsAgain)) return holder
  return filtered.find(
    job => withEarlierJobs(job, subject).has(holder) && job.selection && !runsAgain(job.selection)
  )
}

/** Each is compared with each other job of its group. */
const MOST_GROUPED_JOBS = 30

export const cancelledPaths: Rule = (subject, report) => {
  const jobs = subject.jobs.some(({ selection }) => selection) ? subject.jobs.filter(mayRunInPush) : []
  const filtered = jobs.filter(({ selection }) => selection)
  const [first] = filtered
  if (!first || !runsOnBranchPushes(subject.root)) return
  const tell = (group: Scalar, dropped: string, lost: Job, hint: string): void =>
    report({
      code: 'paths-cancelled',
      at: group.span,
      message: `in this concurrency group a push can cancel ${dropped} of the push before it, and "paths" then never runs job ${quote(lost.id)} for those changes`,
      related: selectionsOf(lost, subject)
        .slice(0, 1)
        .map(({ at }) => ({ at, message: 'these "paths" see only the files of one push' })),
      hint: `${hint}; or let runs queue, with "queue: max" and no "cancel-in-progress"`
    })

  const shared = droppingGroupOf(subject.root)
  if (shared)
    tell(
      shared,
      'the run',
      first,
      'give each push a group of its own, as with ${{ github.head_ref || github.sha }}'
    )

  const grouped = jobs.flatMap(job => {
    const group = droppingGroupOf(job.body)
    return group ? { job, group } : []
  })
  // With a matrix value in its name, a group's text does not show that two jobs share it.
  const byGroup = groupBy(grouped, ({ job, group }) =>
    /\b(matrix\.|github\.job\b)/i.test(textOf(group)) ? job : groupKey(group)
  )
  for (const members of [...byGroup.values()].map(all => all.slice(0, MOST_GROUPED_JOBS)))
    for (const { job, group } of members)
      for (const rival of members) {
        const lost = lostWith(job, rival.job, filtered, subject)
        if (!lost) continue
        const hint =
          rival.job === job
            ? 'put ${{ github.sha }} into the name of the group'
            : `give job ${quote(rival.job.id)} another group`
        tell(group, `job ${quote(job.id)}`, lost, hint)
        break
      }
}
