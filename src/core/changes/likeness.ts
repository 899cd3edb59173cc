import { memoized } from '../text/collections.js'
import { nameOf, textOf, type Node } from '../yaml/tree.js'

/** The keys and words of a tree, each with the room that it takes. Versions and order do not count. */
interface Bag {
  readonly words: ReadonlyMap<string, number>
  readonly weight: number
}

export const bagOf = memoized((root: Node): Bag => {
  const words = new Map<string, number>()
  let weight = 0
  const add = (word: string, length: number): void => {
    words.set(word, (words.get(word) ?? 0) + length + 1)
    weight += length + 1
  }
  const visit = (node: Node, key: string): void => {
    if (node.kind === 'sequence') for (const item of node.items) visit(item, key)
    else if (node.kind === 'mapping')
      for (const member of node.entries) {
        add(nameOf(member), nameOf(member).length)
        visit(member.value, nameOf(member))
      }
    else
      for (const word of (key === 'uses' ? textOf(node).replace(/@.*/s, '') : textOf(node)).match(/\S+/g) ??
        [])
        add(`${key} ${word}`, word.length)
  }
  visit(root, '')
  return { words, weight }
})

/** How much of two trees is the same, from 0 to 1. */
export function likeness(a: Node, b: Node): number {
  const [first, second] = [bagOf(a), bagOf(b)]
  const [few, many] = first.words.size < second.words.size ? [first, second] : [second, first]
  let shared = 0
  for (const [word, weight] of few.words) shared += Math.min(weight, many.words.get(word) ?? 0)
  return (2 * shared) / (first.weight + second.weight || 1)
}
