import { bagOf, likeness } from '../../changes/likeness.js'
import { groupsOf, memoized, sumOf } from '../../text/collections.js'
import type { Mapping } from '../../yaml/tree.js'

/** A hand-written workflow of one repository. */
export interface Member {
  /** What the summary calls its checkout. */
  readonly repository: string
  /** `<owner>/<name>`, if that is known. */
  readonly fullName: string | undefined
  /** Its file's name. */
  readonly name: string
  readonly workflow: Mapping
}

/** How alike workflows must be to be of one kind: with one file name, under two names, and within one repository. */
export const LEAST = { named: 0.4, apart: 0.62, beside: 0.85 }

/** Few kinds are looked at for each workflow, so that the time grows only with their number. */
const MOST_PER_WORD = 16
const MOST_TRIED = 6
const MOST_EXEMPLARS = 4

export const stemOfName = (name: string): string => name.replace(/\.ya?ml$/, '').toLowerCase()

/** Joins each group to the earlier one that it is most like, if they are as alike as `leastFor` asks. */
function joined(
  groups: readonly Member[][],
  leastFor: (kind: readonly Member[], group: readonly Member[]) => number
): Member[][] {
  const kinds: Member[][] = []
  const byWord = new Map<string, Member[][]>()
  for (const group of groups) {
    const [first] = group
    if (!first) continue
    const { words } = bagOf(first.workflow)
    const votes = new Map<Member[], number>()
    for (const [word, weight] of words) {
      const having = byWord.get(word) ?? []
      for (const kind of having) votes.set(kind, (votes.get(kind) ?? 0) + weight / having.length)
    }
    const [best] = [...votes]
      .sort((a, b) => b[1] - a[1])
      .slice(0, MOST_TRIED)
      .map(([kind]) => ({
        kind,
        share: Math.max(...kind.slice(0, MOST_EXEMPLARS).map(one => likeness(one.workflow, first.workflow)))
      }))
      .filter(({ kind, share }) => share >= leastFor(kind, group))
      .sort((a, b) => b.share - a.share)
    const kind = best?.kind ?? []
    for (const member of group) kind.push(member)
    if (best) continue
    kinds.push(kind)
    for (const word of words.keys())
      byWord.set(word, [...(byWord.get(word) ?? []).slice(1 - MOST_PER_WORD), kind])
  }
  return kinds
}

/** Sorts members by how typical they are: the first has most of what the others have, and least else. */
export function typicalFirst(members: readonly Member[]): Member[] {
  const counts = new Map<string, number>()
  for (const { workflow } of members)
    for (const word of bagOf(workflow).words.keys()) counts.set(word, (counts.get(word) ?? 0) + 1)
  const score = memoized(({ workflow }: Member) =>
    sumOf(
      [...bagOf(workflow).words],
      ([word, weight]) => weight * (2 * (counts.get(word) ?? 0) - members.length + 0.5)
    )
  )
  return members.toSorted((a, b) => score(b) - score(a))
}

/** Workflows that are this alike are copies of one another, and not only built the same way. */
const LEAST_OF_COPIES = 0.8

/** The groups of near copies within a kind, the largest first. */
export const closeGroupsOf = (kind: readonly Member[]): Member[][] =>
  joined(
    typicalFirst(kind).map(one => [one]),
    () => LEAST_OF_COPIES
  )
    .filter(({ length }) => length > 1)
    .sort((a, b) => b.length - a.length)

/** Sorts workflows into kinds by their content. A file's name only makes less likeness enough. */
export function kindsOf(members: readonly Member[]): Member[][] {
  const named = groupsOf(members, ({ name }) => stemOfName(name))
    .flatMap(group =>
      joined(
        typicalFirst(group).map(one => [one]),
        () => LEAST.named
      )
    )
    .sort((a, b) => b.length - a.length)
  // Two workflows of one repository are there for different things, unless they are nearly the same.
  return joined(named, (kind, group) => {
    const repositories = new Set(group.map(({ repository }) => repository))
    return kind.some(({ repository }) => repositories.has(repository)) ? LEAST.beside : LEAST.apart
  })
}
