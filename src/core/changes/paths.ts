import { patternsReader } from '../assemble/link/paths/finder.js'
import { groupsOf } from '../text/collections.js'
import { namesOf, phrase, type Phrase } from '../text/phrase.js'
import { lostPath } from '../workflow/path-filters.js'
import { get } from '../yaml/tree.js'
import { jobsPhrase, type Change, type Comparison } from './change.js'

function changeOf(
  jobs: Phrase,
  before: readonly string[] | undefined,
  after: readonly string[] | undefined
): Omit<Change, 'at'> {
  if (!after) return { kind: 'paths-widened', message: phrase`${jobs} will run whatever files change` }
  if (!before)
    return { kind: 'paths-narrowed', message: phrase`${jobs} will run only for changes to ${namesOf(after)}` }
  const lost = lostPath(before, after)
  const change = phrase`the paths of ${jobs} go from ${namesOf(before)} to ${namesOf(after)}`
  return lost === undefined
    ? { kind: 'paths-widened', message: change }
    : {
        kind: 'paths-narrowed',
        message: phrase`${change}, which ${lost === true ? ['may leave files out'] : phrase`leaves out a file such as ${lost}`}`
      }
}

/** Changes to the files for which the jobs run. A job that is new ran for none before, so its filter narrows nothing. */
export function pathChanges({ before, after, jobs }: Comparison): Change[] {
  const [oldOf, freshOf] = [patternsReader(before), patternsReader(after)]
  const keyOf = (patterns: readonly string[] | undefined): string | undefined => patterns?.join('\n')
  const all = jobs.flatMap(({ id, before: was, after: is }) =>
    was && is ? { id, old: oldOf(was), fresh: freshOf(is), at: get(is, 'if')?.span } : []
  )
  const inUse = new Set(all.map(({ fresh }) => keyOf(fresh[0])))
  // A list that has itself changed or gone is reported as that.
  const dropped = all.flatMap(({ id, old, fresh, at }): Change[] => {
    const kept = new Set(fresh.map(keyOf))
    const lost =
      fresh.length > 0 ? old.slice(1).filter(one => inUse.has(keyOf(one)) && !kept.has(keyOf(one))) : []
    return lost.map(one => ({
      kind: 'paths-narrowed',
      at,
      message: phrase`job ${id} no longer runs along with other jobs for changes to ${namesOf(one)}`
    }))
  })
  const changed = all
    .map(({ old: [old], fresh: [fresh], ...job }) => ({ ...job, old, fresh }))
    .filter(({ old, fresh }) => keyOf(old) !== keyOf(fresh))
  const own = groupsOf(changed, ({ old, fresh }) => JSON.stringify([old, fresh])).map(group => {
    const [{ old, fresh, at }] = group
    return { ...changeOf(jobsPhrase(group.map(({ id }) => id)), old, fresh), at: fresh && at }
  })
  return [...own, ...dropped]
}
