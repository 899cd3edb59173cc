import { SourceFile } from '../text/source-file.js'
import { sameOccurrence } from './locate.js'
import { scalarWritten } from './quick-parse.js'
import { textOf, type Piece, type Scalar } from './tree.js'

/** Puts other text in place of a stretch of a value. */
export interface Splice {
  readonly start: number
  readonly end: number
  readonly text: string
  /** Where the text was written, if not in place of what it replaces. */
  readonly source?: Scalar
}

/** Keeping the line breaks takes a search for each splice. */
const MOST_RESPELT = 100

/** The author's spelling with the same splices, for a value whose line breaks only the spelling has. */
function spellingAfter(node: Scalar, splices: readonly Splice[], result: string): string | undefined {
  const { spelling, style } = node
  if (!spelling?.includes('\n') || style === 'literal' || splices.length > MOST_RESPELT) return undefined
  // These would have to be escaped.
  if (style !== 'folded' && splices.some(({ text }) => /["'\\]/.test(text))) return undefined
  const value = textOf(node)
  let changed = spelling
  for (const { start, end, text } of splices.toReversed()) {
    const old = value.slice(start, end)
    const found = sameOccurrence(old, value, start, spelling, style === 'folded' ? spelling.indexOf('\n') : 0)
    if (found < 0) return undefined
    changed = changed.slice(0, found) + text + changed.slice(found + old.length)
  }
  // The writer checks a folded scalar's spelling itself.
  if (style === 'folded') return changed
  return scalarWritten(changed) === result ? changed : undefined
}

/** @param splices In order, and apart. */
export function spliced(node: Scalar, splices: readonly Splice[]): Scalar {
  if (splices.length === 0) return node
  const old = textOf(node)
  const pieces: Piece[] = []
  let [value, offset] = ['', 0]
  const add = (text: string, source: Scalar, from: number): void => {
    pieces.push({ start: value.length, source, offset: from })
    value += text
  }
  for (const { start, end, text, source } of splices) {
    add(old.slice(offset, start), node, offset)
    add(text, source ?? node, source ? 0 : start)
    offset = end
  }
  add(old.slice(offset), node, offset)
  return { ...node, value, pieces, spelling: spellingAfter(node, splices, value) }
}

/** @param splices In order, and apart. */
export function splicedFile({ path, text }: SourceFile, splices: readonly Splice[]): SourceFile {
  const parts = splices.map((splice, at) => text.slice(splices[at - 1]?.end ?? 0, splice.start) + splice.text)
  return new SourceFile(path, parts.join('') + text.slice(splices.at(-1)?.end ?? 0))
}
