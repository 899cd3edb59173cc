// Text output folds warnings, so that the few that need attention are not lost among many of one kind.
import type { Diagnostic } from '../core/diagnostics/diagnostic.js'
import { groupBy, groupsOf, type Group } from '../core/text/collections.js'
import { listOf, oneLine, plural } from '../core/text/text.js'
import { diagnosticText, headline, hintLine, placeText } from './diagnostics.js'
import { noColour, type Paint } from './paint.js'

export interface Folded {
  /** Each error alone, and the warnings of each code together. */
  readonly groups: readonly Group<Diagnostic>[]
  /** The warnings that only a library can mend. */
  readonly ofLibraries: readonly Diagnostic[]
}

const isOfLibrary = ({ level, library }: Diagnostic): boolean => level === 'warning' && library !== undefined

export const folded = (diagnostics: readonly Diagnostic[]): Folded => ({
  groups: groupsOf(
    diagnostics.filter(one => !isOfLibrary(one)),
    one => (one.level === 'error' ? one : one.code)
  ),
  ofLibraries: diagnostics.filter(isOfLibrary)
})

/** A hint without the names that it repeats from its message. Two hints that differ only in those give the same advice. */
function adviceOf({ message, hint }: Diagnostic): string {
  const names = Array.from(message.matchAll(/"([^"]+)"/g), ([, name]) => name)
  return hint.replace(/[\w./-]+/g, word => (names.includes(word) ? `\0${names.indexOf(word)}` : word))
}

/** A warning's notes, short enough to follow its message on the same line. */
function notesInBrief({ related = [] }: Diagnostic): string {
  const notes = groupsOf(
    related.filter(({ isAboutLoading }) => !isAboutLoading),
    ({ message }) => message
  ).map(same => `${listOf(same.map(({ at }) => placeText(at)))}: ${same[0].message}`)
  return notes.length > 0 ? ` (${notes.join('; ')})` : ''
}

/** A line for each warning of a group but the first. A line with no hint of its own shares the hint above it. */
export function otherPlaces(group: Group<Diagnostic>, paint: Paint = noColour): string[] {
  return groupsOf(group, adviceOf).flatMap(alike =>
    alike.flatMap((one, index) =>
      one === group[0]
        ? []
        : [
            headline({ ...one, message: one.message + notesInBrief(one) }, paint),
            ...(index === 0 ? [hintLine(one, paint)] : [])
          ]
    )
  )
}

/** How to see every warning in full, from the CLI and from the Action. */
const TO_SEE_ALL = {
  cli: 'To see each one, add --format json, or add --strict, which makes every warning an error.',
  action:
    'To see each one, set the input "strict", which makes every warning an error, or run the CLI with --format json.'
}

export type Front = keyof typeof TO_SEE_ALL

/** Two lines in place of all the warnings that only a library can mend. */
export function librarySummary(warnings: readonly Diagnostic[], front: Front): string {
  const libraries = listOf([...new Set(warnings.flatMap(({ library }) => library ?? []))])
  const counts = [...groupBy(warnings, ({ code }) => code)].map(([code, { length }]) => `${length} [${code}]`)
  return [
    oneLine(
      `The files that come from ${libraries} have ${plural(warnings.length, 'warning')}, to be mended there: ${listOf(counts)}.`
    ),
    TO_SEE_ALL[front]
  ].join('\n')
}

/** All diagnostics as text: each error in full, the warnings of one code together, and the libraries' warnings summed up. */
export function diagnosticsText(
  diagnostics: readonly Diagnostic[],
  front: Front,
  paint: Paint = noColour
): string {
  const { groups, ofLibraries } = folded(diagnostics)
  return [
    ...groups.map(group => diagnosticText(group[0], paint) + [...otherPlaces(group, paint), ''].join('\n')),
    ...(ofLibraries.length > 0 ? [`${librarySummary(ofLibraries, front)}\n`] : [])
  ].join('\n')
}
