import { spellingAfter, type Splice } from './scalar.js'
import { textOf, type Piece, type Scalar } from './tree.js'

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
