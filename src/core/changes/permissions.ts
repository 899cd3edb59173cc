import { groupsOf } from '../text/collections.js'
import { phrase, phraseText, type Phrase } from '../text/phrase.js'
import type { Span } from '../text/source-file.js'
import { levelOf, permissionsOf, rankOf } from '../workflow/permissions.js'
import { nameOf, scalar, type Node } from '../yaml/tree.js'
import { jobsPhrase, type Change, type Comparison } from './change.js'

const EVERY_SCOPE = 'every scope'

/** Absent permissions are the repository's default, which may be anything from reading its contents up. */
function widenings(before: Node | undefined, after: Node | undefined): { what: Phrase; at?: Span }[] {
  if (!after)
    return before
      ? [{ what: phrase`permissions are no longer set, so the repository's default applies` }]
      : []
  const asked =
    after.kind === 'mapping'
      ? after.entries.map(member => ({ scope: nameOf(member), at: member.key.span }))
      : [{ scope: EVERY_SCOPE, at: after.span }]
  return asked.flatMap(({ scope, at }) => {
    const [from, to] = [before ? levelOf(before, scope) : 'read', levelOf(after, scope)]
    if (rankOf(scalar(to)) <= rankOf(scalar(from))) return []
    const subject =
      scope === EVERY_SCOPE ? phrase`the permission of every scope` : phrase`permission ${scope}`
    const rise = before && scope !== EVERY_SCOPE ? phrase`rises from ${from} to ${to}` : phrase`is now ${to}`
    return { what: phrase`${subject} ${rise}`, at }
  })
}

/** Judged for each job, since its own permissions replace the workflow's. A new job is held to the old workflow's. */
export function permissionChanges({ before, after, jobs }: Comparison): Change[] {
  const kept = jobs.filter(job => job.after)
  const found = kept.flatMap(job =>
    widenings(permissionsOf(job.before, before), permissionsOf(job.after, after)).map(one => ({
      ...one,
      id: job.id
    }))
  )
  return groupsOf(found, ({ what }) => phraseText(what)).map(group => {
    const whom =
      group.length > 1 && group.length === kept.length
        ? phrase`every job`
        : jobsPhrase(group.map(({ id }) => id))
    return { kind: 'permission-widened', message: phrase`${group[0].what} for ${whom}`, at: group[0].at }
  })
}
