import type { Span } from './source-file.js'
import { textOf, type Scalar } from './tree.js'

/**
 * Where a part of a scalar's value stands in the source, so that a problem in a long script is reported
 * on its own line. Quoting and folding move offsets, so the part's first word is looked for instead:
 * its nth occurrence in the value is its nth in the source. Failing that, this gives the whole scalar.
 */
export function locate(node: Scalar, start: number, end: number): Span {
  const value = textOf(node)
  const part = value.slice(start, end)
  const word = /^[^\s'"\\]+/.exec(part)?.[0]
  if (word === undefined) return node.span

  const { file } = node.span
  const source = file.text.slice(node.span.start, node.span.end)
  const isBlock = node.style === 'literal' || node.style === 'folded'
  let found = source.indexOf(word, isBlock ? source.indexOf('\n') : 0)
  for (let at = value.indexOf(word); at < start && found >= 0; at = value.indexOf(word, at + 1))
    found = source.indexOf(word, found + 1)
  if (found < 0) return node.span

  const length = source.startsWith(part, found) ? part.length : word.length
  return file.span(node.span.start + found, node.span.start + found + length)
}
