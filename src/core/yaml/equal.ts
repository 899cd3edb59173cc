import { memoized } from '../text/collections.js'
import type { Entry, Node } from './tree.js'

/** GitHub turns every key into text, by its value: the keys `1.0` and `1` are one. */
export const keyOf = ({ key }: Entry): string => String(key.value ?? '')

export function isEqual(a: Node | undefined, b: Node | undefined): boolean {
  if (a === b || !a || !b) return a === b
  if (a.kind === 'scalar') return b.kind === 'scalar' && Object.is(a.value, b.value)
  if (a.kind === 'sequence')
    return (
      b.kind === 'sequence' &&
      a.items.length === b.items.length &&
      a.items.every((item, index) => isEqual(item, b.items[index]))
    )
  if (b.kind !== 'mapping' || a.entries.length !== b.entries.length) return false
  const others = new Map(b.entries.map(member => [keyOf(member), member.value]))
  return a.entries.every(
    member => isEqual(member.value, others.get(keyOf(member))) && others.delete(keyOf(member))
  )
}

/** A text that is the same for two trees exactly when they are equal, the order of their keys included. */
export const fingerprint = memoized((node: Node): string => {
  if (node.kind === 'scalar')
    return typeof node.value === 'string' ? JSON.stringify(node.value) : String(node.value)
  if (node.kind === 'sequence') return `[${node.items.map(fingerprint).join()}]`
  return `{${node.entries.map(member => `${JSON.stringify(keyOf(member))}:${fingerprint(member.value)}`).join()}}`
})

/** A text that is the same for two trees exactly when `isEqual` holds. */
export const meaningKey = memoized((node: Node): string => {
  if (node.kind === 'scalar') return fingerprint(node)
  if (node.kind === 'sequence') return `[${node.items.map(meaningKey).join()}]`
  return `{${node.entries
    .map(member => `${JSON.stringify(keyOf(member))}:${meaningKey(member.value)}`)
    .sort()
    .join()}}`
})
