import { uniqueBy } from '../../text/collections.js'
import { phrase, phraseText, type Phrase } from '../../text/phrase.js'
import { placeOf, type Span } from '../../text/source-file.js'
import { clip } from '../../text/text.js'
import { brief } from '../../yaml/brief.js'
import { asText, type Node } from '../../yaml/tree.js'
import type { Change } from '../change.js'

/** One difference between two releases of a library, and what comes of it in one workflow. */
export type LibraryChange = {
  /** What the library does. It is the same in every repository that gives the same values to the inputs. */
  readonly what: Phrase
  /** Set where the library only moves this action to another version. */
  readonly action?: string
} & (
  | { readonly fate: 'arrives' | 'turned-off' }
  | {
      readonly fate: 'held-back'
      /** The repository's line that hides it. */
      readonly at: Span
      /** What the repository has instead, where that is a value. */
      readonly kept?: string
    }
)

/** The changes that the repository hides. The parts of a new job or step are worth telling only if they are among those. */
export const heldBackOf = (changes: readonly LibraryChange[]): LibraryChange[] =>
  changes.filter(({ fate }) => fate === 'held-back')

const MOST_SHOWN = 180

/** A value for a message. Of a long one that changes, it shows the part that differs. */
export function shownValue(value: Node, other?: Node): string {
  const text = asText(value)?.trimEnd() ?? brief(value)
  const before = asText(other) ?? ''
  if (text.length <= MOST_SHOWN) return text
  let same = 0
  while (same < text.length && text[same] === before[same]) same++
  const start = Math.max(0, Math.min(same - 20, text.length - MOST_SHOWN))
  return clip(`${start > 0 ? '…' : ''}${text.slice(start)}`, MOST_SHOWN)
}

/** The changes that do not show in the workflow, as entries of its report. */
export const heldBackAmong = (changes: readonly LibraryChange[]): Change[] =>
  uniqueBy(
    changes.flatMap(change =>
      change.fate === 'held-back'
        ? {
            kind: 'held-back' as const,
            at: change.at,
            message: phrase`the library ${change.what}, but this repository ${change.kept === undefined ? ['overrides that'] : phrase`keeps ${change.kept}`}`
          }
        : []
    ),
    ({ message, at }) => `${phraseText(message)} ${placeOf(at)}`
  )
