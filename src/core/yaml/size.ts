import { textOf, type Node } from './tree.js'

export interface Size {
  /** A value that was put together from others counts with those. */
  nodes: number
  /** At least how many it takes to write. */
  characters: number
}

/** Adds a tree to `size`. Aliases can make one huge, so the count stops once it is past `most`. */
export function measure(node: Node, size: Size, most: Readonly<Size>): Size {
  if (size.nodes > most.nodes || size.characters > most.characters) return size
  size.nodes++
  size.characters++
  if (node.kind === 'sequence') node.items.forEach(item => measure(item, size, most))
  else if (node.kind === 'mapping')
    node.entries.forEach(({ key, value }) => measure(value, measure(key, size, most), most))
  else {
    const characters = size.characters + textOf(node).length
    node.pieces?.forEach(({ source }) => measure(source, size, { ...most, characters: Infinity }))
    size.characters = characters
  }
  return size
}

export const weigh = (node: Node, most: number): number =>
  measure(node, { nodes: 0, characters: 0 }, { nodes: Infinity, characters: most }).characters
