import { patternsReader } from '../assemble/link/paths/finder.js'
import { groupsOf } from '../text/collections.js'
import { namesOf, phrase, type Phrase } from '../text/phrase.js'
import { lostPath } from '../workflow/path-filters.js'
import { get } from '../yaml/tree.js'
import { jobsPhrase, type Change, type Comparison } from './change.js'

const listed = (patterns: readonly string[]): Phrase => namesOf(patterns)

function changeOf(
  jobs: Phrase,
  before: readonly string[] | undefined,
  after: readonly string[] | undefined
): Omit<Change, 'at'> {
  if (!after) return { kind: 'paths-widened', message: phrase`${jobs} will run whatever files change` }
  if (!before)
    return { kind: 'paths-narrowed', message: phrase`${jobs} will run only for changes to ${listed(after)}` }
  const lost = lostPath(before, after)
  const change = phrase`the paths of ${jobs} go from ${listed(before)} to ${listed(after)}`
  return lost === undefined
    ? { kind: 'paths-widened', message: change }
    : {
        kind: 'paths-narrowed',
        message: phrase`${change}, which ${lost === true ? ['may leave files out'] : phrase`leaves out a file such as ${lost}`}`
      }
}

/** Changes to the jobs' own `paths`. A job that is new ran for no file before, so its filter narrows nothing. */
export function pathChanges({ before, after, jobs }: Comparison): Change[] {
  const [oldOf, freshOf] = [patternsReader(before), patternsReader(after)]
  const changed = jobs
    .filter(job => job.before && job.after)
    .map(job => ({
      id: job.id,
      old: oldOf(job.before),
      fresh: freshOf(job.after),
      at: get(job.after, 'if')?.span
    }))
    .filter(({ old, fresh }) => old?.join('\n') !== fresh?.join('\n'))
  return groupsOf(changed, ({ old, fresh }) => JSON.stringify([old, fresh])).map(group => {
    const [{ old, fresh, at }] = group
    return { ...changeOf(jobsPhrase(group.map(({ id }) => id)), old, fresh), at: fresh && at }
  })
}
