import { likeness } from '../../changes/likeness.js'
import { pairItems, runsOf } from '../../changes/pairing.js'
import { groupsOf, sumOf, uniqueBy } from '../../text/collections.js'
import { meaningOf, triggersMeaning } from '../../workflow/meaning.js'
import { fingerprint, isEqual, meaningKey } from '../../yaml/equal.js'
import {
  byName,
  mapping,
  nameOf,
  textOf,
  type Entry,
  type Mapping,
  type Node,
  type Scalar,
  type Sequence
} from '../../yaml/tree.js'
import { sizeOfTree } from './measure.js'

/** One edit. `node` is in the generated workflow, and so has a place in the sources; `to` is in the edited one. */
export type Difference = { readonly path: readonly string[] } & (
  | { readonly kind: 'change'; readonly node: Node; readonly to: Node }
  | { readonly kind: 'remove-key'; readonly node: Scalar; readonly value: Node }
  | {
      readonly kind: 'add-key'
      readonly node: Mapping
      readonly to: Entry
      readonly next: string | undefined
    }
  | { readonly kind: 'remove-item'; readonly node: Node }
  | {
      readonly kind: 'add-items'
      readonly node: Sequence
      readonly to: readonly Node[]
      readonly previous?: Node
      readonly next?: Node
    }
)

function inMaps(from: Mapping, to: Mapping, path: readonly string[]): Difference[] {
  const [old, fresh] = [byName(from), byName(to)]
  const order = (one: Mapping, other: ReadonlyMap<string, Node>): string =>
    one.entries
      .map(nameOf)
      .filter(name => other.has(name))
      .join('\n')
  const showsOrder = path.includes('matrix') || path.join() === 'on,workflow_dispatch,inputs'
  if (showsOrder && order(from, fresh) !== order(to, old)) return [{ kind: 'change', path, node: from, to }]
  return [
    ...to.entries.flatMap((member, at): Difference[] => {
      const [name, value] = [nameOf(member), old.get(nameOf(member))]
      if (value) return differencesOf(value, member.value, [...path, name])
      return [
        {
          kind: 'add-key',
          path: [...path, name],
          node: from,
          to: member,
          next: to.entries
            .slice(at)
            .map(nameOf)
            .find(one => old.has(one))
        }
      ]
    }),
    ...from.entries.flatMap(({ key, value }): Difference[] =>
      fresh.has(textOf(key)) ? [] : [{ kind: 'remove-key', path: [...path, textOf(key)], node: key, value }]
    )
  ]
}

function inLists(from: Sequence, to: Sequence, path: readonly string[]): Difference[] {
  const key = path.at(-1) ?? ''
  // The order of `needs` means nothing.
  const wanted =
    key === 'needs'
      ? uniqueBy(
          [...from.items.flatMap(old => to.items.filter(one => isEqual(one, old))), ...to.items],
          meaningKey
        )
      : to.items
  let previous: Node | undefined
  return runsOf(pairItems(key, from.items, wanted)).flatMap(({ gone, come, kept }): Difference[] => {
    const added: Difference[] =
      come.length > 0
        ? [{ kind: 'add-items', path, node: from, to: come, previous, next: gone[0] ?? kept?.before }]
        : []
    previous = kept?.before
    return [
      ...added,
      ...gone.map(node => ({ kind: 'remove-item', path, node }) as const),
      ...(kept ? differencesOf(kept.before, kept.after, path) : [])
    ]
  })
}

/** The smallest edits between two trees. */
export function differencesOf(from: Node, to: Node, path: readonly string[] = []): Difference[] {
  const isAlike =
    path.join() === 'on'
      ? isEqual(triggersMeaning(from), triggersMeaning(to))
      : fingerprint(from) === fingerprint(to)
  if (isAlike) return []
  if (from.kind === 'mapping' && to.kind === 'mapping') return inMaps(from, to, path)
  if (from.kind === 'sequence' && to.kind === 'sequence') return inLists(from, to, path)
  return [{ kind: 'change', path, node: from, to }]
}

function sizeOfDifference(difference: Difference): number {
  switch (difference.kind) {
    case 'change':
      return (
        1 +
        (1 - likeness(difference.node, difference.to)) *
          (sizeOfTree(difference.node) + sizeOfTree(difference.to))
      )
    case 'remove-key':
      return sizeOfTree(difference.node) + sizeOfTree(difference.value)
    case 'add-key':
      return sizeOfTree(mapping([difference.to]))
    case 'remove-item':
      return 1 + sizeOfTree(difference.node)
    case 'add-items':
      return difference.to.length + sumOf(difference.to, sizeOfTree)
  }
}

/** The job, or the other root key, that a path leads into. */
export const partOf = ([key = '', id]: readonly string[]): string =>
  key === 'jobs' ? `jobs.${id ?? ''}` : key

/** How far each part of a workflow is from what it is to mean. */
export const distancesBetween = (from: Node, to: Node): Map<string, number> =>
  new Map(
    groupsOf(differencesOf(meaningOf(from), meaningOf(to)), ({ path }) => partOf(path)).map(group => [
      partOf(group[0].path),
      sumOf(group, sizeOfDifference)
    ])
  )
