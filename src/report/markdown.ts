import { isPresent } from '../core/text/collections.js'
import { phraseText, type Phrase } from '../core/text/phrase.js'
import { clip, oneLine, plural } from '../core/text/text.js'

/** A part of a document, which may be cut between its lines. */
export interface Block {
  readonly head?: string
  readonly lines: readonly string[]
  readonly tail?: string
  /** Half of it would be of no use. */
  readonly isAtomic?: boolean
}

const longestRun = (text: string): number =>
  (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0)

/** In a code span, GitHub sees no markup, HTML, mention or issue reference. */
export const code = (given: string): string => longCode(clip(given, 300))

export function longCode(given: string): string {
  const text = oneLine(given)
  const fence = '`'.repeat(longestRun(text) + 1)
  const padding = /^[` ]|[` ]$|^$/.test(text) ? ' ' : ''
  return `${fence}${padding}${text}${padding}${fence}`
}

export const markdownOf = (words: Phrase): string => phraseText(words, code)

export const paragraph = (text: string): Block => ({ lines: [text] })

/** @param summary Folds the block away behind these words of ours. */
export function fenced(language: string, text: string, summary?: string): Block {
  const fence = '`'.repeat(Math.max(3, longestRun(text) + 1))
  return {
    head: `${summary ? `<details><summary>${summary}</summary>\n\n` : ''}${fence}${language}`,
    lines: text.trimEnd().split('\n'),
    tail: `${fence}${summary ? '\n\n</details>' : ''}`
  }
}

const textOfBlock = ({ head, lines, tail }: Block): string =>
  [head, ...lines, tail].filter(isPresent).join('\n')
const sizeOf = (text: string): number => Buffer.byteLength(text) + 2

function cut(block: Block, room: number): string {
  const note = (count: number): string => `_${plural(count, 'line')} cut here to fit GitHub's limit._`
  let left = room - sizeOf(textOfBlock({ ...block, lines: [] })) - sizeOf(note(block.lines.length))
  const count = block.isAtomic
    ? 0
    : Math.max(
        0,
        block.lines.findIndex(line => (left -= sizeOf(line)) < 0)
      )
  const kept = count > 0 ? `${textOfBlock({ ...block, lines: block.lines.slice(0, count) })}\n\n` : ''
  return kept + note(block.lines.length - count)
}

/** Joins blocks into at most `limit` bytes. The longest give way first, and each says what it lost. */
export function fitted(all: readonly Block[], limit: number): string {
  const most = Math.floor(limit / 200)
  const blocks =
    all.length > most
      ? [...all.slice(0, most - 1), paragraph("_The rest is cut to fit GitHub's limit._")]
      : all
  const parts = blocks.map(block => ({ block, text: textOfBlock(block) }))
  let room = limit
  for (const [index, part] of parts.toSorted((a, b) => sizeOf(a.text) - sizeOf(b.text)).entries()) {
    const share = Math.floor(room / (parts.length - index))
    if (sizeOf(part.text) > share) part.text = cut(part.block, share)
    room -= sizeOf(part.text)
  }
  return `${parts.map(({ text }) => text).join('\n\n')}\n`
}
