import { commonest, isPresent, sumOf, uniqueBy } from '../../text/collections.js'
import { asText, BLANK, entriesOf, get, nameOf, omit, type Mapping } from '../../yaml/tree.js'
import { exactKey, sizeOfTree } from '../patch/measure.js'
import {
  adoptionOf,
  drafted,
  freeName,
  ownSizeOf,
  type Adoption,
  type NewBase,
  type Planning
} from './adoption.js'
import { baseFor } from './base.js'
import { withSharedComments } from './comments.js'
import { stemOfName, typicalFirst, type Member } from './kinds.js'
import { driftedGroups, variantBaseFor } from './variant-bases.js'
import { compareAge, withUsualRefs, type RefRanks } from './usual-refs.js'

/** A base is drafted from this many workflows, and drafts are compared on fewer. */
const MOST_DRAFTED = 200
const MOST_COMPARED_DRAFTS = 12
/** Where two generations of a workflow are about as common, the newer is the one to build on. */
const NEWER_WORTH = 0.88
/** A base must take this many times its own size out of its workflows. */
const LEAST_GAIN = 1.15

const spreadOut = <Item>(items: readonly Item[], most: number): Item[] =>
  items.filter(
    (_, at) =>
      items.length <= most ||
      Math.floor((at * most) / items.length) !== Math.floor(((at - 1) * most) / items.length)
  )

/** What the drafting of all kinds shares. */
interface DraftingContext extends Planning {
  readonly refs: RefRanks
  /** The stems of the library's files, to which each new base adds its own. */
  readonly stems: Set<string>
}

/** The name that most of its workflows have; if that is taken, one from the workflow's own name or first job. */
function nameFor(members: readonly Member[], taken: ReadonlySet<string>): string {
  const [{ name, workflow } = { name: '', workflow: BLANK }] = commonest(members, one => one.name)
  return freeName(
    name,
    [asText(get(workflow, 'name')) ?? '', ...entriesOf(get(workflow, 'jobs')).map(nameOf)],
    taken
  )
}

/** @param members The first decides a tie. */
function treeFor(
  members: readonly Member[],
  { refs }: DraftingContext,
  groups: readonly Member[][] = []
): Mapping {
  const groupOf = new Map(groups.flatMap(group => group.map(member => [member, group] as const)))
  const tree = baseFor(
    withUsualRefs(
      members,
      members.filter(one => !groupOf.has(one)),
      refs
    ),
    at => (members[at] && groupOf.get(members[at])) ?? at
  )
  return withSharedComments(tree, members)
}

/** Drafts a base after the most typical workflow, after one unlike that, and as a plain copy; and takes the best. */
function bestDraft(
  kind: readonly Member[],
  drafting: DraftingContext
): { base: NewBase; members: Member[] } | undefined {
  const members = spreadOut(typicalFirst(kind), MOST_DRAFTED)
  const [first, opposite] = [members[0], members[members.length >> 1]]
  if (!first || !opposite) return undefined
  const turned = [opposite, ...members.filter(one => one !== opposite)]
  const [name, age] = [nameFor(kind, drafting.stems), compareAge(first, opposite)]
  const drafts = [
    { members, tree: treeFor(members, drafting), isNewer: age > 0 },
    { members: turned, tree: treeFor(turned, drafting), isNewer: age < 0 },
    { members, tree: withSharedComments(first.workflow, members), isNewer: false }
  ]
  const sample = spreadOut(members, MOST_COMPARED_DRAFTS)
  return uniqueBy(
    drafts.sort((a, b) => Number(b.isNewer) - Number(a.isNewer)),
    ({ tree }) => exactKey(tree)
  )
    .flatMap(({ tree, isNewer, ...draft }) => {
      const base = drafted(name, tree)
      if (!base) return []
      const own = sumOf(sample, member => {
        const keys = adoptionOf(member, base, drafting)?.keys
        return keys ? ownSizeOf(keys) : sizeOfTree(member.workflow)
      })
      return {
        ...draft,
        base,
        total: (base.size + (own * kind.length) / sample.length) * (isNewer ? NEWER_WORTH : 1)
      }
    })
    .sort((a, b) => a.total - b.total)[0]
}

const sizeOfEntries = (adoptions: readonly Adoption[]): number =>
  sumOf(
    adoptions,
    ({ base, keys }) => sizeOfTree(omit(keys, 'actions')) + (base.under ? `extends ${base.name}`.length : 0)
  )

/** Drafts the base again, with no input that only a group wants, and gives each group its variant base; if that is shorter. */
function withVariantBases(
  adoptions: readonly Adoption[],
  { base: plain, members }: { base: NewBase; members: Member[] },
  drafting: DraftingContext
): readonly Adoption[] {
  const groups = driftedGroups(adoptions)
  const base = groups.length > 0 ? drafted(plain.name, treeFor(members, drafting, groups)) : undefined
  const [typical] = members
  if (!base || !typical) return adoptions
  const fitted = new Map(adoptions.map(({ member }) => [member, adoptionOf(member, base, drafting)]))
  const stems = new Set([...drafting.stems, stemOfName(base.name)])
  let { size } = base
  for (const group of groups) {
    const before = group.flatMap(member => fitted.get(member) ?? [])
    const variantBase = variantBaseFor(before, typical, stems)
    const after = variantBase ? group.flatMap(member => adoptionOf(member, variantBase, drafting) ?? []) : []
    if (
      !variantBase ||
      after.length < group.length ||
      sizeOfEntries(after) + variantBase.size >= sizeOfEntries(before)
    )
      continue
    for (const one of after) fitted.set(one.member, one)
    stems.add(stemOfName(variantBase.name))
    size += variantBase.size
  }
  const all = [...fitted.values()].filter(isPresent)
  return all.length === adoptions.length && size + sizeOfEntries(all) < plain.size + sizeOfEntries(adoptions)
    ? all
    : adoptions
}

/** The workflows of one kind that gain by a new base, if together they gain more than it takes. */
export function byNewBase(
  kind: readonly Member[],
  drafting: DraftingContext,
  mayRetry = true
): readonly Adoption[] {
  const draft = kind.length > 1 ? bestDraft(kind, drafting) : undefined
  const adoptions = draft ? kind.flatMap(member => adoptionOf(member, draft.base, drafting) ?? []) : []
  // Those that stay out must not shape the base.
  if (mayRetry && adoptions.length < kind.length)
    return byNewBase(
      adoptions.map(({ member }) => member),
      drafting,
      false
    )
  const saved = sumOf(
    adoptions,
    ({ member, keys }) => sizeOfTree(member.workflow) - ownSizeOf(keys) - member.name.length
  )
  if (!draft || adoptions.length < 2 || saved <= draft.base.size * LEAST_GAIN) return []
  const result = withVariantBases(adoptions, draft, drafting)
  for (const { base } of [draft, ...result]) drafting.stems.add(stemOfName(base.name))
  return result
}
