import { editsList, isListEdit } from '../../assemble/expand/list-edits.js'
import { isEqual } from '../../yaml/equal.js'
import { get, itemsOf, nameOf, oneOrMany, type Entry, type Node } from '../../yaml/tree.js'
import { listEdit } from '../patch/values.js'

const has = (items: readonly Node[], item: Node): boolean => items.some(one => isEqual(one, item))

/** The start and the end of the longest stretch of `wanted` whose items `library` has in the same order. */
function longestRun(library: readonly Node[], wanted: readonly Node[]): [number, number] {
  let best: [number, number] = [0, 0]
  for (const start of wanted.keys()) {
    let end = start
    for (const item of library) if (isEqual(item, wanted[end])) end++
    if (end - start > best[1] - best[0]) best = [start, end]
  }
  return best
}

/**
 * The list edit that gives a list, so that its other items still follow the library. Gives nothing if no item would.
 * @param wanted The list's key, with the whole list.
 * @param current The list that the sources give now.
 * @param old What the repository already has under that key. The comments of a list edit there are kept.
 */
export function listEditFor(
  wanted: Entry,
  current: Node | undefined,
  old: Node | undefined
): Node | undefined {
  if (wanted.value.kind !== 'sequence' || ['needs', 'steps'].includes(nameOf(wanted))) return undefined
  if (old && !isListEdit(old)) return undefined
  const { items } = wanted.value
  const under = (verb: string): readonly Node[] => itemsOf(get(old, verb))
  const present = oneOrMany(current)
  const library = present.slice(under('prepend').length, present.length - under('append').length)
  const [start, end] = longestRun(library, items)
  const isOnlyReordered = items.length === present.length && items.every(item => has(present, item))
  if (start === end || (isOnlyReordered && !old)) return undefined

  const kept = items.slice(start, end)
  const fresh = listEdit({
    prepend: items.slice(0, start),
    append: items.slice(end),
    remove: [...under('remove'), ...library.filter(item => !has(kept, item))]
  })
  if (!editsList({ key: wanted.key, value: fresh }, current)) return undefined
  if (!old) return fresh
  const amended = old.entries.flatMap(member => {
    const [written, list] = [itemsOf(member.value), get(fresh, nameOf(member))]
    const reused = itemsOf(list).map(item => written.find(one => isEqual(one, item)) ?? item)
    return list && member.value.kind === 'sequence'
      ? { ...member, value: { ...member.value, items: reused } }
      : []
  })
  return { ...old, entries: [...amended, ...fresh.entries.filter(member => !get(old, nameOf(member)))] }
}
