import { hasMisshapenIf, maySkip } from '../../expressions/condition.js'
import { truthOf } from '../../expressions/value.js'
import { isPresent, sumOf } from '../../text/collections.js'
import { MAX_EXPRESSION_LENGTH } from '../../text/limits.js'
import type { Span } from '../../text/source-file.js'
import { entry, find, scalar, set, type Mapping, type Scalar } from '../../yaml/tree.js'
import type { Ancestry } from './ancestry.js'
import { needsBudget, withMoreNeeds } from './needs.js'
import { selectionTerm } from './paths/finder.js'
import { requiredBy, type GuardedJob, type ResolvedJob } from './pipeline.js'

// `on_skip: continue`. GitHub's implied `success()` lets a skip pass to all later jobs, so a job after a
// conditional one gets a condition of ours instead. `failure()` sees every ancestor, but a job that timed
// out is "cancelled" and shows only in the `needs` of the jobs that name it. So a guarded job must see each
// ancestor directly, or see the success of a later job that would not have run after a timeout.

const HEALTHY = '!cancelled() && !failure()'

const ruledOut = (result: string): string => `!contains(needs.*.result, '${result}')`
const hasResult = (id: string, result: string): string => `needs.${id}.result == '${result}'`

/** Naming each job's result takes room, and wide stages multiply it. */
const MOST_NAMED_RESULTS = 2000

/** How guards are made. Workflows with other guards than today's are in users' repositories. */
export interface GuardForm {
  /** Whether a job that calls a workflow can be skipped for what is inside that. */
  readonly skipsInside: (job: ResolvedJob) => boolean
  /** Rules out `cancelled` alone, as version 1.0 does. */
  readonly isFirstForm: boolean
}

export const GUARD_FORM: GuardForm = { skipsInside: job => job.innerSkips !== 'never', isFirstForm: false }

/** What holds for a job in a run where nothing before it failed or was cancelled. */
interface Outlook {
  readonly canSkip: boolean
  readonly followsConditional: boolean
  /** It is then never skipped. */
  readonly isCertain: boolean
  /** Its success shows that nothing before it failed or was cancelled. */
  readonly vouches: boolean
}

function outlooksOf(
  order: readonly ResolvedJob[],
  { skipsInside, isFirstForm }: GuardForm
): Map<string, Outlook> {
  const outlooks = new Map<string, Outlook>()
  for (const job of order) {
    const before = job.needs.map(({ id }) => outlooks.get(id))
    const followsConditional = before.some(one => one?.canSkip || one?.followsConditional)
    const canSkip = maySkip(job.condition) || skipsInside(job) || !!job.selection
    const runs = job.condition?.callsStatus
      ? truthOf(job.condition.tree, { success: followsConditional ? undefined : true }) === true
      : !canSkip && requiredBy(job).every(id => outlooks.get(id)?.isCertain)

    outlooks.set(job.id, {
      canSkip,
      followsConditional,
      isCertain: runs && !job.selection && !(isFirstForm ? find(job.body, 'uses') : skipsInside(job)),
      vouches: !job.condition?.callsStatus
    })
  }
  return outlooks
}

/** Which ancestors must be seen to succeed, and which must join `needs`: the latest first, as they vouch for most. */
function evidenceFor(
  job: ResolvedJob,
  ancestry: Ancestry,
  outlooks: ReadonlyMap<string, Outlook>
): { succeeded: string[]; added: string[] } {
  const succeeded = requiredBy(job)
  const added: string[] = []
  const ancestors = ancestry.of(job.id)
  const seen = ancestry.above(succeeded.filter(id => outlooks.get(id)?.vouches))
  const vouchedFor = ancestry.above(succeeded.filter(id => outlooks.get(id)?.vouches))
  for (const { id } of job.needs) seen.add(ancestry.indexOf(id))

  for (let place = ancestry.indexOf(job.id) - 1; place >= 0; place--) {
    const id = ancestors.has(place) && !vouchedFor.has(place) ? ancestry.order[place]?.id : undefined
    if (id === undefined) continue
    if (!seen.has(place)) added.push(id)
    const outlook = outlooks.get(id)
    if (!outlook?.isCertain || !outlook.vouches || ancestry.of(id).isWithin(seen)) continue
    succeeded.push(id)
    for (const set of [seen, vouchedFor]) set.addAll(ancestry.of(id))
  }
  return { succeeded, added }
}

/** Gives a job an `if` of our terms, the one for its `paths`, and its own condition. */
function withTerms(job: ResolvedJob, ours: readonly string[], at: Span): Mapping {
  const own = job.condition
  // It stays for GitHub's parser to refuse: with our terms in its place, the job would just run.
  if (!own && hasMisshapenIf(job.body)) return job.body
  const terms = [...ours, selectionTerm(job), own && `(${own.expression})`].filter(isPresent)
  const text = `\${{ ${terms.join(' && ')} }}`
  // Braces with a line break after them would be text, which is always true, so no block style is kept.
  const guard: Scalar = { ...scalar(text, own?.node.span ?? at), comment: own?.node.comment }
  return find(job.body, 'if')
    ? set(job.body, 'if', guard)
    : { ...job.body, entries: [entry('if', guard), ...job.body.entries] }
}

const withGuard = (job: ResolvedJob, ours: readonly string[], at: Span): GuardedJob => ({
  ...job,
  body: withTerms(job, [HEALTHY, ...ours], at),
  guard: { at }
})

const unguarded = (job: ResolvedJob): GuardedJob => ({
  ...job,
  body: job.selection ? withTerms(job, [], job.selection.at) : job.body,
  guard: undefined
})

/** @param at Where `on_skip` is `continue`, if it is. */
export function withGuards(
  jobs: readonly ResolvedJob[],
  ancestry: Ancestry,
  at: Span | undefined,
  form = GUARD_FORM
): GuardedJob[] {
  if (!at) return jobs.map(unguarded)
  const outlooks = outlooksOf(ancestry.sorted(jobs), form)
  const isGuarded = (job: ResolvedJob): boolean =>
    !job.condition?.callsStatus && !!outlooks.get(job.id)?.followsConditional
  const spend = needsBudget()
  const plans = jobs.map(given => {
    if (!isGuarded(given)) return { job: given }
    const { succeeded, added } = evidenceFor(given, ancestry, outlooks)
    spend(added.length)
    return {
      job: withMoreNeeds(
        given,
        added.map(id => ({ reason: 'guard', id }))
      ),
      succeeded
    }
  })
  const isRoomy =
    sumOf(plans, ({ job, succeeded }) => (succeeded ? job.needs.length : 0)) <= MOST_NAMED_RESULTS

  return plans.map(({ job, succeeded }) => {
    if (!succeeded) return unguarded(job)
    const required = succeeded.map(id => hasResult(id, 'success'))
    if (form.isFirstForm) return withGuard(job, [ruledOut('cancelled'), ...required], at)
    const mustSucceed = new Set(succeeded)
    // A list of the bad results may not be whole, so each job is asked for a good one.
    const named = job.needs.map(({ id }) =>
      mustSucceed.has(id) || outlooks.get(id)?.isCertain
        ? hasResult(id, 'success')
        : `(${hasResult(id, 'success')} || ${hasResult(id, 'skipped')})`
    )
    const fits =
      isRoomy &&
      named.join(' && ').length +
        (job.condition?.expression.length ?? 0) +
        (selectionTerm(job)?.length ?? 0) +
        100 <
        MAX_EXPRESSION_LENGTH
    return withGuard(job, fits ? named : [ruledOut('cancelled'), ruledOut('abandoned'), ...required], at)
  })
}
