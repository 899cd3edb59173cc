import { routeOf, type Note, type SourceFile, type Span } from '../text/source-file.js'
import type { Node } from './tree.js'

/** A tree that is put in another place, with each of its nodes knowing what brought it there. */
export function broughtIn<Kind extends Node>(node: Kind, note: Note): Kind {
  const move = (one: Node): Node => {
    const span = { ...one.span, via: [...(one.span.via ?? []), note] }
    if (one.kind === 'scalar')
      return {
        ...one,
        span,
        pieces: one.pieces?.map(piece => ({ ...piece, source: broughtIn(piece.source, note) }))
      }
    if (one.kind === 'sequence') return { ...one, span, items: one.items.map(move) }
    return {
      ...one,
      span,
      entries: one.entries.map(({ key, value }) => ({ key: broughtIn(key, note), value: move(value) }))
    }
  }
  return move(node) as Kind
}

/** Where a value, or an input that was put into it, is written in one of these files; or is included by one. */
export const placeWithin = ({ span }: Node, files: ReadonlySet<SourceFile>): Span | undefined =>
  [span, ...(span.inputs ?? []), ...routeOf(span).flatMap(note => (note.fragment ? note.at : []))].find(one =>
    files.has(one.file)
  )
