import { MAX_EXPRESSION_LENGTH } from '../text/limits.js'
import type { Span } from '../text/source-file.js'
import { isBlockStyle, textOf, type Scalar } from './tree.js'

/** The scalar in which the text at an offset was written, and its offset there. */
export function writtenAt(node: Scalar, offset: number): [Scalar, number] {
  const piece = node.pieces?.findLast(({ start }) => start <= offset)
  return piece ? writtenAt(piece.source, piece.offset + offset - piece.start) : [node, offset]
}

/** If `word` at `start` is its nth occurrence in `value`, where its nth in `source` is, from `from` on. */
export function sameOccurrence(
  word: string,
  value: string,
  start: number,
  source: string,
  from: number
): number {
  let found = source.indexOf(word, from)
  for (let at = value.indexOf(word); at >= 0 && at < start && found >= 0; at = value.indexOf(word, at + 1))
    found = source.indexOf(word, found + 1)
  return found
}

/**
 * Where a part of a scalar's value stands in the source, so that a problem in a long script is reported
 * on its own line. Quoting and folding move offsets, so the part's first word is looked for instead:
 * its nth occurrence in the value is its nth in the source. Failing that, this gives the whole scalar.
 */
export function locate(whole: Scalar, from: number, to: number): Span {
  const [node, start] = writtenAt(whole, from)
  const value = textOf(node)
  const part = value.slice(start, start + to - from)
  const word = /^[^\s'"\\]+/.exec(part)?.[0]
  // Each search starts at the beginning, so a very long text is not gone through.
  if (word === undefined || start > MAX_EXPRESSION_LENGTH) return node.span

  const { file } = node.span
  const source = file.text.slice(node.span.start, node.span.end)
  const isBlock = isBlockStyle(node.style)
  const found = sameOccurrence(word, value, start, source, isBlock ? source.indexOf('\n') : 0)
  if (found < 0) return node.span

  const length = source.startsWith(part, found) ? part.length : word.length
  return { ...file.span(node.span.start + found, node.span.start + found + length), via: node.span.via }
}
