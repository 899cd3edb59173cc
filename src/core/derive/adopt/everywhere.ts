// A workflow that is adopted under `everywhere` keeps its meaning. It takes each change that it already agrees with,
// and its entry then leaves out what that change gives. It turns the other changes down.
import type { EverywhereChange } from '../../sources/everywhere.js'
import { meaningKey } from '../../yaml/equal.js'
import { membersOf, valueOf, type Member } from '../../yaml/members.js'
import {
  asMapping,
  BLANK,
  get,
  isTrue,
  mapping,
  nameOf,
  oneOrMany,
  scalar,
  sequence,
  set,
  type Entry,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { compact } from '../patch/values.js'

/** Is the same for members that say the same, be it with `30` or with `'30'`. */
function keyOfMember(member: Member): string {
  const value = valueOf(member)
  return `${'key' in member ? nameOf(member) : ''} ${value.kind === 'scalar' ? String(value.value) : meaningKey(value)}`
}

/** Every key and list item within a tree, each before those inside it. */
const membersWithin = (tree: Node): Member[] =>
  membersOf(tree).flatMap(member => [member, ...membersWithin(valueOf(member))])

const givenBy = ({ defaults, layers, patches }: EverywhereChange): string[] =>
  [defaults ?? BLANK, ...layers, ...patches.map(({ steps }) => sequence(steps))]
    .flatMap(membersWithin)
    .map(keyOfMember)

/** What a directive or a patch has to have beside the keys that it sets or the steps that it brings. */
const FRAME = ['merge', 'before', 'after', 'nth']

/** A tree without one member. Gives nothing if all that is left of it is an empty map, list, directive or patch. */
function without(tree: Node, unwanted: Member): Node | undefined {
  if (tree.kind === 'scalar' || !membersWithin(tree).includes(unwanted)) return tree
  const rest = (member: Member): Node | undefined =>
    member === unwanted ? undefined : without(valueOf(member), unwanted)
  if (tree.kind === 'sequence') {
    const items = tree.items.flatMap(item => rest(item) ?? [])
    return items.length > 0 ? { ...tree, items } : undefined
  }
  const entries = tree.entries.flatMap(member => {
    const value = rest(member) ?? (nameOf(member) === 'extend' ? scalar(true) : undefined)
    return value ? [value === member.value ? member : { key: member.key, value }] : []
  })
  const isFrame = (member: Entry): boolean =>
    FRAME.includes(nameOf(member)) || (nameOf(member) === 'extend' && isTrue(member.value))
  return entries.every(isFrame) ? undefined : { ...tree, entries }
}

/**
 * An entry without what these changes give anyway, if it then gives exactly the workflow.
 * @param distanceOf How far the result of an entry is from the workflow: 0 for the same, and `Infinity` after an error.
 */
export function withoutResultsOf(
  changes: readonly EverywhereChange[],
  entryKeys: Mapping,
  distanceOf: (keys: Mapping) => number
): Mapping | undefined {
  const given = new Set(changes.flatMap(givenBy))
  let [keys, distance] = [entryKeys, distanceOf(entryKeys)]
  for (const member of membersWithin(entryKeys).filter(one => given.has(keyOfMember(one)))) {
    const fewer = asMapping(without(keys, member)) ?? mapping([])
    const next = fewer === keys ? Infinity : distanceOf(fewer)
    if (next < Infinity && next <= distance) [keys, distance] = [fewer, next]
  }
  return distance === 0 ? keys : undefined
}

/**
 * A change of a manifest that also passes these workflows by.
 * @param isOfPreset The selector is then a list edit, so that it still follows the preset's.
 */
export function passingBy(change: Node | undefined, names: readonly string[], isOfPreset: boolean): Mapping {
  const selector = get(change, 'workflows')
  const extended = (list: Node | undefined): Node => ({
    ...(list?.kind === 'sequence' ? list : { ...sequence([]), flow: true }),
    items: [...oneOrMany(list), ...names.map((name): Node => ({ ...scalar(`!${name}`), style: 'single' }))]
  })
  const edit = asMapping(selector) ?? (isOfPreset && !selector ? compact([]) : undefined)
  return set(
    asMapping(change) ?? compact([]),
    'workflows',
    edit ? set(edit, 'append', extended(get(edit, 'append'))) : extended(selector)
  )
}
