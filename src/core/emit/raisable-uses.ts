import { useIn } from '../workflow/uses.js'
import { get, set, textOf, type Mapping } from '../yaml/tree.js'

/**
 * Dependabot finds a `uses` by its text, and raises it only where white space or the line's end follows. So no step
 * that has one stands in brackets, and no escape or line break hides it.
 */
export function withRaisableUses(holder: Mapping, listKey = 'steps'): Mapping {
  const use = useIn(holder)
  const list = get(holder, listKey)
  const isHidden = use?.node.spelling?.includes(textOf(use.node)) === false
  const own =
    !use?.remote || (!isHidden && !holder.flow)
      ? holder
      : { ...(isHidden ? set(holder, 'uses', { ...use.node, spelling: undefined }) : holder), flow: false }
  if (list?.kind !== 'sequence') return own
  const items = list.items.map(item => (item.kind === 'mapping' ? withRaisableUses(item, 'parallel') : item))
  return items.every((item, at) => item === list.items[at]) ? own : set(own, listKey, { ...list, items })
}
