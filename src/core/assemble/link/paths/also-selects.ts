import { memoized } from '../../../text/collections.js'
import { lostPath } from '../../../workflow/path-filters.js'
import { filtersOf, type Filter, type Selection } from '../pipeline.js'

const coverOf = memoized((wide: Filter) =>
  memoized((narrow: Filter) => lostPath(narrow.patterns, wide.patterns) === undefined)
)

/** Whether each change that runs a job with the first `paths` also runs a job with the second. */
export const alsoSelects = (first: Selection, second: Selection): boolean =>
  filtersOf(first).every(
    filter => filter === second.own || second.along.has(filter) || coverOf(second.own)(filter)
  )
