import { maySkip, truthOf } from '../../expressions/condition.js'
import type { Span } from '../../text/source-file.js'
import { entry, find, scalar, set, type Scalar } from '../../yaml/tree.js'
import type { Ancestry } from './ancestry.js'
import { needsBudget, withMoreNeeds } from './needs.js'
import type { Guarded, Resolved } from './pipeline.js'

// `on_skip: continue`. GitHub's implied `success()` lets a skip pass to all later jobs, so a job after a
// conditional one gets a condition of ours instead. `failure()` sees every ancestor, but a job that timed
// out is "cancelled" and shows only in the `needs` of the jobs that name it. So a guarded job must see each
// ancestor directly, or see the success of a later job that would not have run after a timeout.

const HEALTHY = "!cancelled() && !failure() && !contains(needs.*.result, 'cancelled')"

/** What holds for a job in a run where nothing before it failed or was cancelled. */
interface Outlook {
  readonly canSkip: boolean
  readonly followsConditional: boolean
  /** It is then never skipped. */
  readonly isCertain: boolean
  /** Its success shows that nothing before it failed or was cancelled. */
  readonly vouches: boolean
}

/** The jobs that must have succeeded, not merely not failed. */
export const requiredBy = ({ needs, outputsRead }: Resolved): string[] => [
  ...new Set([...needs.filter(({ reason }) => reason === 'needs').map(({ id }) => id), ...outputsRead])
]

function outlooksOf(order: readonly Resolved[]): Map<string, Outlook> {
  const outlooks = new Map<string, Outlook>()
  for (const job of order) {
    const before = job.needs.map(({ id }) => outlooks.get(id))
    const followsConditional = before.some(one => one?.canSkip || one?.followsConditional)
    const canSkip = maySkip(job.condition)
    const runs = job.condition?.callsStatus
      ? truthOf(job.condition.tree, { success: followsConditional ? undefined : true }) === true
      : !canSkip && requiredBy(job).every(id => outlooks.get(id)?.isCertain)
    // A called workflow whose own jobs are all skipped counts as skipped.
    outlooks.set(job.id, {
      canSkip,
      followsConditional,
      isCertain: runs && !find(job.body, 'uses'),
      vouches: !job.condition?.callsStatus
    })
  }
  return outlooks
}

/** Which ancestors must be seen to succeed, and which must join `needs`: the latest first, as they vouch for most. */
function evidenceFor(
  job: Resolved,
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

function withGuard(job: Resolved, succeeded: readonly string[], at: Span): Guarded {
  const own = job.condition
  const terms = [
    HEALTHY,
    ...succeeded.map(id => `needs.${id}.result == 'success'`),
    ...(own ? [`(${own.expression})`] : [])
  ]
  const text = `\${{ ${terms.join(' && ')} }}`
  // Braces with a line break after them would be text, which is always true, so no block style is kept.
  const guard: Scalar = { ...scalar(text, own?.node.span ?? at), comment: own?.node.comment }
  const body = find(job.body, 'if')
    ? set(job.body, 'if', guard)
    : { ...job.body, entries: [entry('if', guard), ...job.body.entries] }
  return { ...job, body, guard: { at } }
}

/** @param at Where `on_skip` is `continue`, if it is. */
export function withGuards(jobs: readonly Resolved[], ancestry: Ancestry, at: Span | undefined): Guarded[] {
  const outlooks = outlooksOf(ancestry.sorted(jobs))
  const spend = needsBudget()
  return jobs.map(job => {
    if (!at || job.condition?.callsStatus || !outlooks.get(job.id)?.followsConditional)
      return { ...job, guard: undefined }
    const { succeeded, added } = evidenceFor(job, ancestry, outlooks)
    spend(added.length)
    return withMoreNeeds(
      withGuard(job, succeeded, at),
      added.map(id => ({ reason: 'guard', id }))
    )
  })
}
