import { isPresent, memoized } from '../text/collections.js'
import { itemsOf, type Entry, type Node } from './tree.js'

/** An entry of a map, or an item of a list. */
export type Member = Entry | Node

export const membersOf = (node: Node): readonly Member[] =>
  node.kind === 'mapping' ? node.entries : itemsOf(node)

export const valueOf = (member: Member): Node => ('key' in member ? member.value : member)

/** The node that holds the comments above a member: an entry's key, or the item itself. */
export const headOf = (member: Member): Node => ('key' in member ? member.key : member)

export const withAbove = <Kind extends Member>(member: Kind, above: readonly string[] | undefined): Kind =>
  'key' in member ? { ...member, key: { ...member.key, above } } : { ...member, above }

export const commentsAbove = (member: Member): string[] => headOf(member).above?.filter(Boolean) ?? []

export const commentsBelow = (node: Node): string[] =>
  node.kind === 'scalar' ? [] : (node.below?.filter(Boolean) ?? [])

/** Every comment beside, within and below a value. */
export const commentsIn = memoized((node: Node): readonly string[] => [
  ...[node.comment].filter(isPresent),
  ...membersOf(node).flatMap(member => [...commentsAbove(member), ...commentsIn(valueOf(member))]),
  ...commentsBelow(node)
])

/**
 * A tree with only some of its comments.
 * @param keep Gives the lines to keep of those that stand together, above, beside or below `node`.
 */
export function withCommentsKept<Kind extends Node>(
  node: Kind,
  keep: (lines: readonly string[], node: Node, path: readonly string[]) => readonly string[],
  path: readonly string[] = []
): Kind {
  const kept = (lines: readonly string[] | undefined): readonly string[] | undefined =>
    lines && keep(lines, node, path)
  const own = {
    ...node,
    above: kept(node.above),
    comment: node.comment === undefined ? undefined : kept([node.comment])?.[0]
  }
  if (node.kind === 'scalar') return own
  const below = node.below && { below: kept(node.below) }
  if (node.kind === 'sequence')
    return { ...own, ...below, items: node.items.map(item => withCommentsKept(item, keep, path)) }
  const entries = node.entries.map(({ key, value }) => {
    const here = [...path, String(key.value)]
    return { key: withCommentsKept(key, keep, here), value: withCommentsKept(value, keep, here) }
  })
  return { ...own, ...below, entries }
}
