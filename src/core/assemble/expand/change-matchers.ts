import type { EverywhereChange } from '../../sources/everywhere.js'
import { memoized } from '../../text/collections.js'
import { nameMatcher, selecting } from '../../text/name-globs.js'

interface Matchers {
  readonly workflow: (name: string) => boolean
  readonly job: (id: string) => boolean
}

const byGlobs = memoized((globs: readonly string[]) => selecting(globs, nameMatcher))
const ALL = ['*']

/** What a change's `workflows` and `jobs` take. */
export const matchersOf = ({ workflows = ALL, jobs = ALL }: EverywhereChange): Matchers => ({
  workflow: byGlobs(workflows),
  job: byGlobs(jobs)
})
