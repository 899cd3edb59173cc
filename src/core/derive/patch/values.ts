import {
  BLANK,
  byName,
  entriesOf,
  entry,
  find,
  isDeeperThan,
  isNull,
  itemsOf,
  mapping,
  scalar,
  sequence,
  textOf,
  type Entry,
  type Mapping,
  type Node,
  type Scalar,
  type Sequence
} from '../../yaml/tree.js'
import { exactKey, isSame, sizeOfTree } from './measure.js'

export const REMOVAL: Scalar = { ...scalar(null), spelling: 'null' }

const LONGEST_IN_BRACKETS = 60

const inBrackets = (node: Mapping): Mapping => ({
  ...node,
  flow: true,
  entries: node.entries.map(({ key, value }) => ({
    key,
    value: value.kind === 'mapping' ? inBrackets(value) : value
  }))
})

/** A map that we write, in brackets on one line if it is short. */
export function compact(entries: readonly Entry[]): Mapping {
  const node = mapping(entries)
  return sizeOfTree(node) <= LONGEST_IN_BRACKETS && !isDeeperThan(node, 3) ? inBrackets(node) : node
}

/** A node to be written in another place: it keeps the comments above it, but not the blank lines. */
export const moved = <Kind extends Node>(node: Kind): Kind =>
  node.above ? { ...node, above: node.above.filter(Boolean) } : node

/** The comments above a node that `old` lacks. A merge joins the comments of both, so the others would be doubled. */
export const newCommentsAbove = (node: Node, old: Node | undefined): string[] =>
  node.above?.filter(line => line !== '' && !old?.above?.includes(line)) ?? []

const listOfItems = (items: readonly Node[]): Sequence => ({
  ...sequence(items.map(moved)),
  flow: items.every(({ kind }) => kind === 'scalar')
})

export function listEdit(edits: Readonly<Record<'prepend' | 'append' | 'remove', readonly Node[]>>): Mapping {
  const bare = edits.remove.map(item => ({ ...item, above: undefined, comment: undefined }))
  return compact(
    Object.entries({ ...edits, remove: bare }).flatMap(([verb, items]) =>
      items.length > 0 ? entry(verb, listOfItems(items)) : []
    )
  )
}

/** The list itself, or an edit that gives it where that is shorter. */
export function listOver(from: Node | undefined, to: Sequence): Node {
  const keys = to.items.map(exactKey)
  const wanted = new Set(keys)
  const kept = itemsOf(from)
    .map(exactKey)
    .filter(key => wanted.has(key))
  const start = keys.indexOf(kept[0] ?? '')
  if (start < 0 || kept.some((key, at) => keys[start + at] !== key)) return to
  const remove = itemsOf(from).filter(item => !wanted.has(exactKey(item)))
  const [prepend, append] = [to.items.slice(0, start), to.items.slice(start + kept.length)]
  const edit = listEdit({ remove, prepend, append })
  // An edit that both takes and adds must be worked out by its reader, so it has to be much shorter.
  const weight = remove.length > 0 && prepend.length + append.length > 0 ? 2 : 1
  return sizeOfTree(edit) * weight < sizeOfTree(to) ? edit : to
}

/** The keys that `extend` must lay over one map to give another. No keys can give some maps, such as one in another order, so the caller must check the result. */
export function keysOver(from: Node | undefined, to: Node | undefined, editsLists = true): Entry[] {
  const old = byName(from)
  const changed = entriesOf(to).flatMap(({ key, value }) => {
    const was = old.get(textOf(key))
    old.delete(textOf(key))
    if (isSame(was, value)) return []
    const inner =
      was?.kind === 'mapping' && value.kind === 'mapping'
        ? compact(keysOver(was, value, editsLists))
        : value.kind === 'sequence' && editsLists
          ? listOver(was, value)
          : isNull(value)
            ? BLANK
            : value
    const isMerged = inner.kind === 'mapping' && inner !== value
    const above = newCommentsAbove(key, isMerged ? find(from, textOf(key))?.key : undefined)
    return { key: { ...key, above }, value: inner }
  })
  return [...changed, ...[...old.keys()].map(name => entry(name, REMOVAL))]
}
