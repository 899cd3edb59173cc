// Says which values come and go under a key, as far as that fits on a line.
import { namesOf, phrase, phraseText, type Phrase } from '../text/phrase.js'
import type { Span } from '../text/source-file.js'
import { brief } from '../yaml/brief.js'
import { isEqual, meaningKey } from '../yaml/equal.js'
import { itemsOf, type Node } from '../yaml/tree.js'
import { sideBySide } from './change.js'

/** The most characters that the values in one message may take. */
const ROOM = 80
/** With more differences than this under one key, one message names them all. */
const MOST_DIFFERENCES = 6

/** A value that differs, under a dotted path such as `strategy.matrix.node`. */
export interface Difference {
  readonly path: string
  readonly before?: Node
  readonly after?: Node
}

export const fitsOnLine = (text: string): boolean => text.length <= ROOM && !text.includes('\n')

const fits = (values: readonly Node[]): boolean => fitsOnLine(values.map(brief).join('", "'))

/** The innermost values that differ. A short map that comes or goes as a whole is one difference. */
function differencesIn({ path, before, after }: Difference): Difference[] {
  if (isEqual(before, after)) return []
  if (before?.kind !== 'mapping' || after?.kind !== 'mapping') {
    const lone = before && after ? undefined : (before ?? after)
    if (lone?.kind !== 'mapping' || lone.entries.length === 0 || fits([lone]))
      return [{ path, before, after }]
  }
  return sideBySide(before, after).flatMap(({ id, ...sides }) =>
    differencesIn({ path: `${path}.${id}`, ...sides })
  )
}

const without = (items: readonly Node[], others: readonly Node[]): Node[] => {
  const known = new Set(others.map(meaningKey))
  return items.filter(item => !known.has(meaningKey(item)))
}

function listChange(path: string, before: readonly Node[], after: readonly Node[]): Phrase {
  const [come, gone] = [without(after, before), without(before, after)]
  if (come.length + gone.length === 0)
    return before.length === after.length
      ? phrase`changes the order of its ${path}`
      : phrase`changes how often an item is repeated in its ${path}`
  const named = (items: readonly Node[]): Phrase =>
    fits([...come, ...gone])
      ? namesOf(items.map(brief))
      : phrase`${items.length} ${[items.length === 1 ? 'item' : 'items']}`
  if (gone.length === 0) return phrase`gains ${named(come)} in its ${path}`
  if (come.length === 0) return phrase`loses ${named(gone)} from its ${path}`
  return phrase`gains ${named(come)} and loses ${named(gone)} in its ${path}`
}

/** As in ` from "5" to "10"`. The old value is left out if both do not fit, and the new one if it does not. */
export function fromAndTo(before: Node | undefined, after: Node): Phrase {
  if (before && brief(before) === brief(after)) return []
  if (before && fits([before, after])) return phrase` from ${brief(before)} to ${brief(after)}`
  return fits([after]) ? phrase` to ${brief(after)}` : []
}

function described({ path, before, after }: Difference): Phrase {
  if (!after)
    return phrase`no longer sets ${path}${before && fits([before]) ? phrase`, which was ${brief(before)}` : []}`
  if (!before) return phrase`now sets ${path}${fromAndTo(undefined, after)}`
  if (before.kind === 'sequence' && after.kind === 'sequence')
    return listChange(path, itemsOf(before), itemsOf(after))
  return phrase`changes its ${path}${fromAndTo(before, after)}`
}

/** An edited list keeps the place of the inherited one, so an item that another file adds is the better place. */
function placeOfChange({ before, after }: Difference): Span | undefined {
  if (before?.kind !== 'sequence' || after?.kind !== 'sequence') return after?.span
  const added = without(after.items, before.items).find(({ span }) => span.file !== after.span.file)
  return (added ?? after).span
}

/**
 * What became of a key that has changed, in words that follow `job "test"` or `the workflow`.
 * @returns Each with the place of the new value, where there is one.
 */
export function valueChanges(whole: Difference): { words: Phrase; at?: Span }[] {
  const differences = differencesIn(whole)
  // The order of a matrix's keys counts, since it shows in the names of checks.
  if (differences.length === 0) return [{ words: phrase`changes the order of the keys in its ${whole.path}` }]
  if (differences.length <= MOST_DIFFERENCES)
    return differences.map(one => ({ words: described(one), at: placeOfChange(one) }))
  const names = namesOf(differences.map(({ path }) => path.slice(whole.path.length + 1)))
  const what = fitsOnLine(phraseText(names)) ? names : phrase`${differences.length} values`
  return [{ words: phrase`changes ${what} in its ${whole.path}` }]
}
