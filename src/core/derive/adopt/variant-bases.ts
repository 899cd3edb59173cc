import { editedList, isListEdit } from '../../assemble/expand/list-edits.js'
import { IGNORE_PROBLEMS } from '../../diagnostics/problem.js'
import { directiveIn } from '../../sources/hooks.js'
import { commonest, groupsOf, memoized, sumOf } from '../../text/collections.js'
import { byCodePoint, listOf, oneLine } from '../../text/text.js'
import {
  asMapping,
  entriesOf,
  entry,
  find,
  get,
  itemsOf,
  mapping,
  nameOf,
  omit,
  scalar,
  sequence,
  type Entry,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { exactKey, sizeOfTree } from '../patch/measure.js'
import { drafted, freeName, type Adoption, type NewBase } from './adoption.js'
import { declarationOf, referenceTo } from './base.js'
import { withSharedComments } from './comments.js'
import { inputsOfBase, type BaseFile } from './fit.js'
import type { Member } from './kinds.js'
import { compareAge } from './usual-refs.js'

// Copies drift in groups: some repositories get an overhaul, and the rest stay behind together. What such a
// group changes alike is said once, in a small base that extends the kind's.

/** Less than this in common is quicker read in each manifest than looked up in one more file. */
const LEAST_COMMON = 110
const LEAST_SHARE = 0.4
const MOST_VARIANT_BASES = 3
const MOST_TRIED = 20

/** Keeps those parts of an entry that can be said by themselves and pass a test: a key, an input's value, a patch. */
function partsOf(keys: Mapping, isKept: (key: string, size: number) => boolean): Mapping {
  const inMap = (map: Node, path: readonly string[]): Entry[] =>
    entriesOf(map).flatMap(member => {
      const here = [...path, nameOf(member)]
      const { value } = member
      const [root, , key, inner] = here
      const isWhole =
        root === 'jobs'
          ? here.length === 2
            ? !find(value, 'extend')
            : key !== undefined && key !== 'extend'
          : (root !== 'with' && root !== 'actions') || here.length > 1
      if (key === 'extend' && value.kind === 'scalar') return member
      if (isWhole)
        return isKept(`${here.join(' ')} ${exactKey(value)}`, sizeOfTree(mapping([member]))) ? member : []
      if (inner === 'patch_steps') {
        const items = itemsOf(value).filter(patch =>
          isKept(`${here.join(' ')} ${exactKey(patch)}`, sizeOfTree(patch) + 'extend patch_steps'.length)
        )
        return items.length > 0 ? { key: member.key, value: sequence(items) } : []
      }
      const entries = inMap(value, here)
      if (key === 'extend' && entries.length === 0) return entry('extend', scalar(true))
      const isEmpty = entries.every(one => nameOf(one) === 'extend' && one.value.kind === 'scalar')
      return isEmpty ? [] : { key: member.key, value: { ...(asMapping(value) ?? mapping([])), entries } }
    })
  return mapping(inMap(keys, []))
}

const sizesOfParts = memoized(({ keys }: Adoption): Map<string, number> => {
  const sizes = new Map<string, number>()
  partsOf(keys, (key, size) => !!sizes.set(key, size))
  return sizes
})

const commonTo = ([first, ...others]: readonly Adoption[]): Mapping =>
  partsOf(first?.keys ?? mapping([]), key => others.every(one => sizesOfParts(one).has(key)))

/** The groups of workflows whose entries say much the same. At least as many as in any group stay with the base. */
export function driftedGroups(adoptions: readonly Adoption[]): Member[][] {
  const groups: Member[][] = []
  for (let open = adoptions; groups.length < MOST_VARIANT_BASES;) {
    const parts = open.flatMap(adoption =>
      [...sizesOfParts(adoption)].map(([key, size]) => ({ adoption, key, size }))
    )
    const [best] = groupsOf(parts, ({ key }) => key)
      .filter(
        ({ 0: { key }, length }) => length > 1 && length * 2 <= open.length && !key.startsWith('actions ')
      )
      .sort((a, b) => b.length * b[0].size - a.length * a[0].size)
      .slice(0, MOST_TRIED)
      .map(having => having.map(({ adoption }) => adoption))
      .map(group => ({ group, common: sizeOfTree(omit(commonTo(group), 'actions')) }))
      .filter(
        ({ group, common }) =>
          common >= LEAST_COMMON &&
          common * group.length >= LEAST_SHARE * sumOf(group, ({ keys }) => sizeOfTree(omit(keys, 'actions')))
      )
      .sort((a, b) => b.common * (b.group.length - 1) - a.common * (a.group.length - 1))
    if (!best) break
    const gone = new Set(best.group)
    groups.push(best.group.map(({ member }) => member))
    open = open.filter(one => !gone.has(one))
  }
  return groups
}

/** The base's inputs that the group does not agree on, each declared again with the group's usual value. */
function handedOn(base: BaseFile, group: readonly Adoption[], common: Mapping): Entry[] {
  return inputsOfBase(base).flatMap(({ name, type = 'string', default: preset }) => {
    if (get(common, 'with', name) || !group.some(({ keys }) => get(keys, 'with', name))) return []
    const values = group.flatMap(({ keys }) => {
      const given = find(get(keys, 'with'), name)
      const edited =
        given && isListEdit(given.value) && editedList(preset?.value, given, ['with'], IGNORE_PROBLEMS)
      return edited || (given ?? preset)?.value || []
    })
    return entry(name, declarationOf(type, preset && commonest(values, exactKey)[0]))
  })
}

/** A base with what these entries have in common, over the one that they extend. */
export function variantBaseFor(
  group: readonly Adoption[],
  typical: Member,
  taken: ReadonlySet<string>
): NewBase | undefined {
  const [first] = group
  if (!first) return undefined
  const { base } = first
  const common = commonTo(group)
  const inputs = handedOn(base, group, common)
  const given = [
    ...entriesOf(get(common, 'with')),
    ...inputs.map(input => entry(nameOf(input), scalar(referenceTo(nameOf(input)))))
  ]
  const ages = group.map(({ member }) => compareAge(member, typical))
  const added = entriesOf(get(common, 'jobs')).filter(({ value }) => !directiveIn(value))
  const endings = [
    ...(ages.every(age => age < 0) ? ['older'] : ages.every(age => age > 0) ? ['newer'] : []),
    ...added.map(nameOf),
    first.member.repository
  ]
  const who = listOf(
    [...new Set(group.map(({ member }) => oneLine(member.repository)))].sort(byCodePoint),
    'and',
    3
  )
  const keys = mapping([
    ...(inputs.length > 0 ? [entry('inputs', mapping(inputs))] : []),
    ...(given.length > 0 ? [entry('with', mapping(given))] : []),
    ...omit(common, 'with').entries
  ])
  return drafted(
    freeName(base.name, endings, taken),
    mapping([
      { key: { ...scalar('extends'), above: [`# What ${who} do differently.`] }, value: scalar(base.name) },
      ...withSharedComments(
        keys,
        group.map(({ member }) => member)
      ).entries
    ]),
    base
  )
}
