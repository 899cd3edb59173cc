import { directiveIn } from '../../sources/hooks.js'
import { groupsOf } from '../../text/collections.js'
import { byCodePoint, plural } from '../../text/text.js'
import { isEqual } from '../../yaml/equal.js'
import { commentsIn, withAbove } from '../../yaml/members.js'
import {
  asMapping,
  BLANK,
  entriesOf,
  entry,
  get,
  mapping,
  nameOf,
  omit,
  scalar,
  set,
  textOf,
  type Entry,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { isSame } from '../patch/measure.js'
import { refOf, remoteUsesIn, repositoryOfUse } from '../patch/refs.js'
import { compact } from '../patch/values.js'
import type { Adoption } from './adoption.js'
import { inputsOfBase } from './fit.js'

/** What the entries of one manifest say under a key, where it can be said once for all of them. */
function hoisted(
  adoptions: readonly Adoption[],
  key: string,
  holdsFor: (value: Entry, adoption: Adoption) => boolean
): Entry[] {
  const all = adoptions.flatMap(({ keys }) => entriesOf(get(keys, key)))
  return groupsOf(all, nameOf)
    .filter(
      group => (key === 'actions' || group.length > 1) && adoptions.every(one => holdsFor(group[0], one))
    )
    .map(([first]) => first)
}

function isRefOfAll({ key, value }: Entry, { member, keys }: Adoption): boolean {
  const [name = '', from] = textOf(key).toLowerCase().split('@')
  const uses = remoteUsesIn(member.workflow).filter(use => repositoryOfUse(use) === name)
  if (from !== undefined) return uses.length === 0 || isSameRef(get(keys, 'actions', textOf(key)), value)
  return uses.every(use => isSameRef(refOf(use), value))
}

const isSameRef = (a: Node | undefined, b: Node): boolean => isEqual(a, b) && a?.comment === b.comment

const isSameWithComments = (a: Node | undefined, b: Node): boolean =>
  !!a && isSame(a, b) && commentsIn(a).join() === commentsIn(b).join()

const isValueOfAll = ({ key, value }: Entry, { base, keys }: Adoption): boolean =>
  !inputsOfBase(base).some(({ name }) => name === textOf(key)) ||
  isSameWithComments(get(keys, 'with', textOf(key)), value)

function without(keys: Mapping, key: string, said: readonly Entry[]): Mapping {
  const own = asMapping(get(keys, key))
  const rest = own && omit(own, ...said.map(nameOf))
  return rest?.entries.length ? set(keys, key, rest) : omit(keys, key)
}

/** @param named How the entry must name its base, if not by its own name. */
export function manifestEntry({ member, keys, notes }: Adoption, named: string | undefined): Entry {
  const entries = [...(named === undefined ? [] : [entry('extends', scalar(named))]), ...keys.entries]
  return withAbove(entry(member.name, entries.length > 0 ? mapping(entries) : BLANK), notes)
}

/** A new manifest for one repository's workflows. */
export function manifestFor(from: string, adoptions: readonly Adoption[]): Mapping {
  const values = hoisted(adoptions, 'with', isValueOfAll)
  const refs = hoisted(adoptions, 'actions', isRefOfAll).sort((a, b) => byCodePoint(nameOf(a), nameOf(b)))
  const workflows = adoptions.map(one =>
    manifestEntry(
      { ...one, keys: without(without(one.keys, 'with', values), 'actions', refs) },
      one.base.name === one.member.name ? undefined : one.base.name
    )
  )
  return mapping([
    entry('version', { ...scalar('1'), style: 'single' }),
    entry('from', scalar(from)),
    ...(values.length > 0 ? [entry('with', compact(values))] : []),
    ...(refs.length > 0 ? [entry('actions', mapping(refs))] : []),
    { key: { ...scalar('workflows'), above: [''] }, value: mapping(workflows) }
  ])
}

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
