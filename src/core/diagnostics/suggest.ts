import { distance } from 'fastest-levenshtein'
import { listOf, quote } from '../text/text.js'

/** Each of many errors may search a long list. */
const MOST_CANDIDATES = 2000

const simplify = (name: string): string => name.toLowerCase().replaceAll('_', '-')
const letters = (name: string): string => name.split('').sort().join('')

/** The candidate that `name` is most likely a slip for, if any is close. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > 255) return undefined
  const typed = simplify(name)
  let best: string | undefined
  let least = Math.min(3, Math.max(1, Math.floor(typed.length / 3))) + 1
  let left = MOST_CANDIDATES
  for (const candidate of candidates) {
    if (left-- === 0) break
    const known = simplify(candidate)
    if (Math.abs(known.length - typed.length) >= least) continue
    const edits = distance(typed, known)
    // Two swapped letters are one slip, though two edits.
    const slips = edits === 2 && letters(typed) === letters(known) ? 1 : edits
    if (slips < least) [best, least] = [candidate, slips]
  }
  return best
}

export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  const match = nearest(name, candidates)
  return match === undefined ? undefined : `did you mean ${quote(match)}?`
}

/** A hint: the nearest candidate, else all of them after `lead`. */
export const suggest = (name: string, candidates: readonly string[], lead: string): string =>
  didYouMean(name, candidates) ?? `${lead} ${listOf(candidates)}`

/** A hint for an input or a secret that is given, and not declared. */
export const suggestDeclared = (name: string, declared: readonly string[], what = 'input'): string =>
  declared.length > 0 ? suggest(name, declared, `its ${what}s are`) : 'none is declared, so remove this entry'
