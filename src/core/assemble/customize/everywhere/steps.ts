import { get, set, type Mapping, type Node } from '../../../yaml/tree.js'

/**
 * Puts in each step's place what `replace` gives for it, inside `parallel` groups too.
 * Gives the very same job where every step stays.
 */
export function withEachStep(
  holder: Mapping,
  replace: (step: Mapping) => readonly Node[],
  listKey = 'steps'
): Mapping {
  const list = get(holder, listKey)
  if (list?.kind !== 'sequence') return holder
  const items = list.items.flatMap(item =>
    item.kind === 'mapping' ? replace(withEachStep(item, replace, 'parallel')) : item
  )
  return items.length === list.items.length && items.every((item, at) => item === list.items[at])
    ? holder
    : set(holder, listKey, { ...list, items })
}
