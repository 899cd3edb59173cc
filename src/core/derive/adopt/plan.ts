import { likeness } from '../../changes/likeness.js'
import { silently } from '../../diagnostics/problem.js'
import { commonest, isPresent, sumOf, uniqueBy } from '../../text/collections.js'
import { SourceFile } from '../../text/source-file.js'
import { asText, BLANK, entriesOf, get, nameOf, omit, pick, type Mapping } from '../../yaml/tree.js'
import { sourceText } from '../import/draft.js'
import { exactKey, sizeOfTree } from '../patch/measure.js'
import { baseFor } from './base.js'
import type { BaseFile, Fitter } from './fit.js'
import { slugOf } from './holes.js'
import { kindsOf, LEAST, stemOfName, typicalFirst, type Member } from './kinds.js'

/** A workflow, and the entry that makes a base give it. */
export interface Adoption {
  readonly member: Member
  readonly base: BaseFile
  readonly keys: Mapping
}

export interface Planned {
  readonly adoptions: readonly Adoption[]
  /** The workflows that stay hand-written, and why. */
  readonly kept: readonly { readonly member: Member; readonly reason: string }[]
}

export interface Planning {
  /** The bases that the library has. */
  readonly bases: readonly BaseFile[]
  /** The names of all its files. */
  readonly taken: readonly string[]
  readonly fitterFor: (member: Member) => Fitter | undefined
  readonly onProgress: (done: number) => void
}

/** An entry that says more of its workflow than this is harder to read than the workflow. */
const MOST_OWN = 0.75

/** A base is drafted from this many workflows, and drafts are compared on fewer. */
const MOST_DRAFTED = 200
const MOST_COMPARED_DRAFTS = 12

/** Versions are mostly said once for a whole repository. */
const ownSizeOf = (keys: Mapping): number =>
  sizeOfTree(omit(keys, 'actions')) + sizeOfTree(pick(keys, ['actions'])) / 3

const spreadOut = <Item>(items: readonly Item[], most: number): Item[] =>
  items.filter(
    (_, at) =>
      items.length <= most ||
      Math.floor((at * most) / items.length) !== Math.floor(((at - 1) * most) / items.length)
  )

function adoptionOf(member: Member, base: BaseFile, { fitterFor }: Planning): Adoption | undefined {
  const keys = fitterFor(member)?.entryFor(base, member.workflow)
  return keys && ownSizeOf(keys) <= MOST_OWN * sizeOfTree(member.workflow)
    ? { member, base, keys }
    : undefined
}

function byExistingBase(member: Member, planning: Planning): Adoption | undefined {
  return planning.bases
    .flatMap(base => {
      const outline = planning.fitterFor(member)?.outline(base)
      const isNamed = stemOfName(base.name) === stemOfName(member.name)
      const share = outline ? likeness(outline, member.workflow) : 0
      return share >= (isNamed ? LEAST.named : LEAST.apart)
        ? { base, share: share + (isNamed ? 0.2 : 0) }
        : []
    })
    .sort((a, b) => b.share - a.share)
    .slice(0, 3)
    .flatMap(({ base }) => adoptionOf(member, base, planning) ?? [])
    .sort((a, b) => sizeOfTree(a.keys) - sizeOfTree(b.keys))[0]
}

/** The name that most of its workflows have; if that is taken, one from the workflow's own name or first job. */
function nameFor(members: readonly Member[], taken: ReadonlySet<string>): string {
  const [{ name, workflow } = { name: '', workflow: BLANK }] = commonest(members, one => one.name)
  const [, stem = '', extension = ''] = /^(.*)(\.\w+)$/s.exec(name) ?? []
  const plain = stem.replace(/[^\w.-]+/g, '-').replace(/^[.-]+/, '') || 'workflow'
  const hints = [asText(get(workflow, 'name')), ...entriesOf(get(workflow, 'jobs')).map(nameOf)].map(text =>
    slugOf(text ?? '')
  )
  const stems = [
    plain,
    ...hints.flatMap(hint => (hint && hint !== plain.toLowerCase() ? `${plain}-${hint}` : []))
  ]
  for (let count = 2; stems.every(one => taken.has(one.toLowerCase())); count++)
    stems.push(`${plain}-${count}`)
  return `${stems.find(one => !taken.has(one.toLowerCase())) ?? plain}${extension}`
}

/** Drafts a base after the most typical workflow, after the one least like that, and as a plain copy; and takes the best. */
function draftFor(
  kind: readonly Member[],
  name: string,
  planning: Planning
): { base: BaseFile; size: number } | undefined {
  const members = spreadOut(typicalFirst(kind), MOST_DRAFTED)
  const [first, opposite] = [members[0], members[members.length >> 1]]
  if (!first || !opposite) return undefined
  const trees = [
    baseFor(members),
    baseFor([opposite, ...members.filter(one => one !== opposite)]),
    first.workflow
  ]
  const sample = spreadOut(members, MOST_COMPARED_DRAFTS)
  return uniqueBy(trees, exactKey)
    .flatMap(tree => {
      const text = silently(() => sourceText('base', tree))
      if (text === undefined) return []
      const base = { name, file: new SourceFile(name, text) }
      const own = sumOf(sample, member => {
        const keys = adoptionOf(member, base, planning)?.keys
        return keys ? ownSizeOf(keys) : sizeOfTree(member.workflow)
      })
      return { base, size: sizeOfTree(tree), total: sizeOfTree(tree) + (own * kind.length) / sample.length }
    })
    .sort((a, b) => a.total - b.total)[0]
}

function byNewBase(
  kind: readonly Member[],
  taken: Set<string>,
  planning: Planning,
  mayRetry = true
): Adoption[] {
  const draft = kind.length > 1 ? draftFor(kind, nameFor(kind, taken), planning) : undefined
  const adoptions = draft ? kind.flatMap(member => adoptionOf(member, draft.base, planning) ?? []) : []
  // Those that stay out must not shape the base.
  if (mayRetry && adoptions.length < kind.length)
    return byNewBase(
      adoptions.map(({ member }) => member),
      taken,
      planning,
      false
    )
  const saved = sumOf(
    adoptions,
    ({ member, keys }) => sizeOfTree(member.workflow) - ownSizeOf(keys) - member.name.length
  )
  if (!draft || adoptions.length < 2 || saved <= draft.size) return []
  taken.add(stemOfName(draft.base.name))
  return adoptions
}

/** Finds a base for each workflow that gains by one: of the library's if one fits, and else a new one. */
export function planAdoption(members: readonly Member[], planning: Planning): Planned {
  const adopted = new Map<Member, Adoption>()
  const adopt = (adoptions: readonly (Adoption | undefined)[]): void => {
    for (const one of adoptions.filter(isPresent)) adopted.set(one.member, one)
    planning.onProgress(adopted.size)
  }
  for (const member of planning.bases.length > 0 ? members : []) adopt([byExistingBase(member, planning)])

  const taken = new Set(planning.taken.map(stemOfName))
  const alike = new Set<Member>()
  // Those that fell out of a kind may be alike among themselves.
  for (let open = members.filter(one => !adopted.has(one)), round = 0; round < 3; round++) {
    const kinds = kindsOf(open)
      .filter(({ length }) => length > 1)
      .sort((a, b) => b.length - a.length)
    for (const kind of kinds) {
      for (const member of kind) alike.add(member)
      adopt(byNewBase(kind, taken, planning))
    }
    open = kinds.flatMap(kind =>
      kind.some(one => adopted.has(one)) ? kind.filter(one => !adopted.has(one)) : []
    )
  }
  return {
    adoptions: members.flatMap(member => adopted.get(member) ?? []),
    kept: members
      .filter(member => !adopted.has(member))
      .map(member => ({
        member,
        reason: alike.has(member) ? 'it shares too little with those like it' : 'no other workflow is like it'
      }))
  }
}
