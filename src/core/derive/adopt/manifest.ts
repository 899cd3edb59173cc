import { LEAST } from '../../sources/action-entries.js'
import { directiveIn } from '../../sources/hooks.js'
import { groupBy, groupsOf } from '../../text/collections.js'
import { byCodePoint, plural } from '../../text/text.js'
import { commentsAbove, commentsIn, withAbove } from '../../yaml/members.js'
import {
  asMapping,
  asText,
  BLANK,
  entriesOf,
  entry,
  find,
  get,
  mapping,
  nameOf,
  omit,
  scalar,
  set,
  type Entry,
  type Mapping,
  type Scalar
} from '../../yaml/tree.js'
import { withEntryChanged, withMoreAbove } from '../patch/comments.js'
import { DISABLING } from '../patch/job.js'
import { isSame } from '../patch/measure.js'
import { remoteUsesIn, repositoryOfUse } from '../patch/refs.js'
import { REMOVAL } from '../patch/values.js'
import type { Adoption } from './adoption.js'
import { passingBy } from './everywhere.js'
import { inputsOfBase } from './fit.js'

export const FORMAT_VERSION: Scalar = { ...scalar('1'), style: 'single' }

/** What `adopt` adds to one repository's manifest. */
export interface Additions {
  readonly adoptions: readonly Adoption[]
  /** What an entry has to say under `extends`. Gives nothing where its name already leads to its base. */
  readonly extendsOf: (adoption: Adoption) => string | undefined
  /** The file names of the preset's workflows. */
  readonly offered: readonly string[]
  /** The preset's workflows and copies that the repository turns down. */
  readonly declinedWorkflows: readonly string[]
  readonly declinedFiles: readonly string[]
  /** The names of the preset's changes under `everywhere`. */
  readonly presetChanges: readonly string[]
}

/** What several entries say alike under a key, where saying it at the root changes no other workflow. */
function hoisted(
  adoptions: readonly Adoption[],
  key: string,
  isUnaffected: (said: Entry, other: Adoption) => boolean
): Entry[] {
  const all = adoptions.flatMap(({ keys }) => entriesOf(get(keys, key)))
  const holdsFor = (said: Entry, adoption: Adoption): boolean => {
    const own = get(adoption.keys, key, nameOf(said))
    return own
      ? isSame(own, said.value) && commentsIn(own).join() === commentsIn(said.value).join()
      : isUnaffected(said, adoption)
  }
  return groupsOf(all, nameOf)
    .filter(group => group.length > 1 && adoptions.every(one => holdsFor(group[0], one)))
    .map(([first]) => first)
}

/** A workflow that uses the action at all could be changed by the entry, now or at the library's next move. */
const lacksAction = (said: Entry, { member }: Adoption): boolean =>
  !remoteUsesIn(member.workflow).some(
    use => repositoryOfUse(use) === nameOf(said).toLowerCase().split('@')[0]
  )

const lacksInput = (said: Entry, { base }: Adoption): boolean =>
  !inputsOfBase(base).some(({ name }) => name === nameOf(said))

function without(keys: Mapping, key: string, said: readonly Entry[]): Mapping {
  const own = asMapping(get(keys, key))
  const rest = own && omit(own, ...said.map(nameOf))
  return rest?.entries.length ? set(keys, key, rest) : omit(keys, key)
}

/** The entries of `workflows`, by name. A workflow that the preset gives just as it is needs none. */
function entriesFor(
  { adoptions, extendsOf, offered, declinedWorkflows }: Additions,
  listed: Mapping
): Entry[] {
  const taken = adoptions.flatMap(adoption => {
    const { member, keys, notes } = adoption
    const named = extendsOf(adoption)
    const entries = [...(named === undefined ? [] : [entry('extends', scalar(named))]), ...keys.entries]
    const isImplied = entries.length === 0 && !notes?.length && offered.includes(member.name)
    return isImplied && !find(listed, member.name)
      ? []
      : withAbove(entry(member.name, entries.length > 0 ? mapping(entries) : BLANK), notes)
  })
  return [...taken, ...declinedWorkflows.map(name => entry(name, DISABLING))].sort((a, b) =>
    byCodePoint(nameOf(a), nameOf(b))
  )
}

/** A manifest with these entries in one of its maps. One that the map has already keeps its place and its comments. */
export function withEntries(root: Mapping, key: string, added: readonly Entry[]): Mapping {
  if (added.length === 0) return root
  const old = asMapping(get(root, key)) ?? mapping([])
  const merged = added.reduce<Mapping>(
    (map, one) =>
      find(map, nameOf(one))
        ? withEntryChanged(map, nameOf(one), was =>
            withMoreAbove({ key: was.key, value: one.value }, commentsAbove(one))
          )
        : { ...map, entries: [...map.entries, one] },
    { ...old, flow: false }
  )
  return find(root, key)
    ? set(root, key, merged)
    : { ...root, entries: [...root.entries, withAbove(entry(key, merged), [''])] }
}

/** A manifest with the entries of the adopted workflows, and with all that it has to turn down. */
export function withAdditions(root: Mapping, additions: Additions): Mapping {
  const optOuts = [...declinedChangesOf(additions.adoptions)].map(([change, names]) =>
    entry(change, passingBy(get(root, 'everywhere', change), names, additions.presetChanges.includes(change)))
  )
  const files = additions.declinedFiles.map(name => entry(name, REMOVAL))
  return withEntries(
    withEntries(withEntries(root, 'everywhere', optOuts), 'files', files),
    'workflows',
    entriesFor(additions, asMapping(get(root, 'workflows')) ?? mapping([]))
  )
}

/** The workflows that turn each change under `everywhere` down, by the change's name. */
export function declinedChangesOf(adoptions: readonly Adoption[]): Map<string, string[]> {
  const pairs = adoptions.flatMap(({ member, declined }) => declined.map(change => ({ change, member })))
  return new Map(
    [...groupBy(pairs, ({ change }) => change)].map(([change, all]) => [
      change,
      all.map(({ member }) => member.name)
    ])
  )
}

/** Like `withAdditions`, for a manifest with no workflows of its own yet. What its entries share is said once. */
export function newManifest(head: Mapping, additions: Additions): Mapping {
  const values = hoisted(additions.adoptions, 'with', lacksInput)
  const refs = hoisted(additions.adoptions, 'actions', lacksAction).sort((a, b) =>
    byCodePoint(nameOf(a), nameOf(b))
  )
  const adoptions = additions.adoptions.map(one => ({
    ...one,
    keys: without(without(one.keys, 'with', values), 'actions', refs)
  }))
  return withAdditions(withEntries(withEntries(head, 'with', values), 'actions', refs), {
    ...additions,
    adoptions
  })
}

/** A manifest that names its repository and its preset, each beside `from`. What it says already stays. */
export function withHead(root: Mapping, repository: string | undefined, preset: string | undefined): Mapping {
  const added = (key: string, value: string | undefined): Entry[] =>
    value === undefined || find(root, key) ? [] : [entry(key, scalar(value))]
  const anchor = find(root, 'from') ?? find(root, 'version')
  const entries = root.entries.flatMap(member => {
    if (member !== anchor) return member
    const [name, extended] = [added('repository', repository), added('extends', preset)]
    return nameOf(member) === 'from' ? [...name, member, ...extended] : [member, ...name]
  })
  return { ...root, entries }
}

/** The keys of an entry's `actions` that keep an action behind the library, or at a ref that cannot be compared. */
export const heldVersionsOf = ({ keys }: Adoption): string[] =>
  entriesOf(get(keys, 'actions'))
    .filter(({ value }) => asText(value)?.startsWith(LEAST) === false)
    .map(nameOf)

/** What an entry changes, in a few words. */
export function changesOfEntry(keys: Mapping): string[] {
  return keys.entries.flatMap(member => {
    const name = nameOf(member)
    if (name === 'with') return entriesOf(member.value).map(nameOf)
    if (name === 'actions') return plural(entriesOf(member.value).length, 'version')
    if (name !== 'jobs') return name
    return entriesOf(member.value).map(job => {
      const directive = directiveIn(job.value)
      return `${directive === 'disable' ? '-' : directive ? '~' : '+'}${nameOf(job)}`
    })
  })
}
