import { pathOf } from '../../core/diagnostics/diagnostic.js'
import type { Problem } from '../../core/diagnostics/problem.js'
import type { Remotes } from './remotes.js'

/** A vendored copy is not the user's to edit, and one that was just fetched is not on disk. */
export function aboutCopies(problems: readonly Problem[], { copies }: Remotes): Problem[] {
  const byPath = new Map(copies.map(copy => [copy.place.path, copy]))
  return problems.map(problem => {
    const copy = byPath.get(pathOf(problem.at) ?? '')
    if (!copy || problem.isMendedElsewhere) return problem
    const { place, locked, bytes } = copy
    const notes =
      bytes && place.namedAt
        ? [
            {
              at: place.namedAt,
              message: `that is the text just fetched for this entry, at commit ${locked.commit.slice(0, 12)}`
            }
          ]
        : []
    return {
      ...problem,
      related: [...(problem.related ?? []), ...notes],
      hint: `${problem.hint}. That file is a copy, which must stay as it is: make a change to it in ${locked.repository}, or over it in this repository's own sources`
    }
  })
}
