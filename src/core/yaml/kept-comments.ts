import { IGNORE_PROBLEMS } from '../diagnostics/problem.js'
import { groupsOf } from '../text/collections.js'
import type { SourceFile, Span } from '../text/source-file.js'
import { readYaml } from './read.js'
import { splicedFile, type Splice } from './splice.js'

/** The start of a line before which comments can stand, and the column that they may have there. */
export interface CommentPlace {
  readonly offset: number
  readonly column: number
}

/** A splice, and where the comments go that it would delete. */
export interface PlacedSplice extends Splice {
  readonly place: CommentPlace
}

/** Tells whether a comment may go together with what it stands on. */
export type IsDisposable = (comment: string) => boolean

const textAt = ({ file, start, end }: Span): string => file.text.slice(start, end).trimEnd()

const lineBefore = ({ file: { text }, start }: Span): string =>
  text.slice(text.lastIndexOf('\n', start) + 1, start)

const spansIn = (file: SourceFile): readonly Span[] => readYaml(file, IGNORE_PROBLEMS)?.comments ?? []

/** Each comment of a file, from its `#` on. */
export const commentsOfFile = (file: SourceFile): string[] => spansIn(file).map(textAt)

/** Takes one occurrence of an item out of a list, and tells whether there was one. */
export function takeOne(items: string[], item: string): boolean {
  const at = items.indexOf(item)
  if (at >= 0) items.splice(at, 1)
  return at >= 0
}

/** One word after a commit names its version, and would be false or senseless anywhere else. */
const isVersionOfPin = (comment: Span): boolean =>
  /[0-9a-f]{40}\W*$/.test(lineBefore(comment)) && /^#\s*\S+$/.test(textAt(comment))

/** The comments on lines of their own. Those that had such lines keep the blank lines around them. */
function linesOf(comments: readonly Span[], { offset, column }: CommentPlace): string {
  const lines = comments.map((comment, at) => {
    const [{ file, start, end }, lead] = [comment, lineBefore(comment)]
    if (lead.trim() !== '') return `${' '.repeat(column)}${textAt(comment)}\n`
    const opensWithBlank = at === 0 && start > offset && file.text.slice(offset, start).startsWith('\n')
    // A comment that is indented further could become a line of a block scalar above it.
    const line = `${lead.slice(0, column)}${textAt(comment)}\n`
    return (opensWithBlank ? '\n' : '') + line + (file.text.startsWith('\n\n', end) ? '\n' : '')
  })
  return lines.join('')
}

const inOrder = (splices: readonly Splice[]): Splice[] =>
  splices.toSorted((a, b) => a.start - b.start || a.end - b.end)

/** The splices in order, with more that write again each comment which they would delete. */
export function keepingComments(
  file: SourceFile,
  splices: readonly PlacedSplice[],
  isDisposable: IsDisposable
): Splice[] {
  const covered = spansIn(file).map(span => ({
    span,
    place: splices.find(({ start, end }) => start <= span.start && span.start < end)?.place
  }))
  if (!covered.some(({ place }) => place)) return inOrder(splices)

  // A splice may write a comment again by itself, as when a step moves, so the result is read to see which are left.
  const left = commentsOfFile(splicedFile(file, inOrder(splices)))
  for (const { span, place } of covered) if (!place) takeOne(left, textAt(span))
  const lost = covered.flatMap(({ span, place }) =>
    place && !takeOne(left, textAt(span)) && !isDisposable(textAt(span)) && !isVersionOfPin(span)
      ? { span, place }
      : []
  )
  const restored = groupsOf(lost, ({ place }) => place).map(group => {
    const [{ place }] = group
    const spans = group.map(({ span }) => span)
    return { start: place.offset, end: place.offset, text: linesOf(spans, place) }
  })
  return inOrder([...splices, ...restored])
}
