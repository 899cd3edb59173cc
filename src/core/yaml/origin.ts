import { routeOf, type Note, type SourceFile, type Span } from '../text/source-file.js'
import { type Node, type Scalar } from './tree.js'

/** A tree that is put in another place, with each of its nodes knowing what brought it there. */
export function broughtIn<Kind extends Node>(node: Kind, note: Note): Kind {
  // A copy is made for each use, so it is kept small.
  const direct = [note]
  const move = (one: Node): Node => {
    const { file, start, end, inputs, via } = one.span
    const span = { file, start, end, inputs, via: via ? via.concat(note) : direct }
    if (one.kind === 'sequence') return { ...one, span, items: one.items.map(move) }
    if (one.kind === 'mapping')
      return {
        ...one,
        span,
        entries: one.entries.map(({ key, value }) => ({ key: move(key) as Scalar, value: move(value) }))
      }
    if (!one.pieces) return { ...one, span }
    return {
      ...one,
      span,
      pieces: one.pieces.map(piece => ({ ...piece, source: move(piece.source) as Scalar }))
    }
  }
  return move(node) as Kind
}

/** Where a value, or an input that was put into it, is written in one of these files; or is included by one. */
export const placeWithin = ({ span }: Node, files: ReadonlySet<SourceFile>): Span | undefined =>
  [span, ...(span.inputs ?? []), ...routeOf(span).flatMap(note => (note.fragment ? note.at : []))].find(one =>
    files.has(one.file)
  )
