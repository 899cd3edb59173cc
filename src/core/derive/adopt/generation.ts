// Copies drift in generations: some repositories get an overhaul, and the rest stay behind together.
import { selectorsOf } from '../../assemble/customize/patch-steps.js'
import { groupBy, memoized, sumOf, uniqueBy } from '../../text/collections.js'
import { stepsOf } from '../../workflow/steps.js'
import type { Use } from '../../workflow/uses.js'
import { compareUses } from '../../workflow/versions.js'
import { fingerprint } from '../../yaml/equal.js'
import { asMapping, eachScalar, entriesOf, get, mapping, nameOf, omit, type Node } from '../../yaml/tree.js'
import { isRelease, refKey, remoteUsesIn, repositoryOfUse } from '../patch/refs.js'
import { typicalFirst, type Member } from './kinds.js'

const RETIRED_COMMAND = /::(set-env|set-output|save-state|add-path)( +name=|::)/
const ITS_SUCCESSOR = /GITHUB_(ENV|OUTPUT|STATE|PATH)\b/

/** A trait marks a generation if this share of it has the trait, and this share of the other lacks it. */
const CLEAR_SHARE = 0.8
/** An overhaul changes at least this share of a workflow's traits. In a long one, a few copies agree on some by chance. */
const LEAST_OVERHAUL = 0.05
/** A newer generation that is under a fifth of the copies needs this many marks, since a few may share one by chance. */
const MARKS_OF_FEW = 3

const has = (pattern: RegExp, { workflow }: Member): boolean => pattern.test(fingerprint(workflow))

/** Which keys and steps a workflow has, whatever their values and versions. */
const traitsOf = memoized(({ workflow }: Member): Set<string> => {
  const traits = new Set<string>()
  const addKeys = (tree: Node, place: string): void =>
    eachScalar(tree, (_, path) => traits.add(`${place} ${path.join(' ')}`))
  addKeys(omit(workflow, 'jobs'), '')
  for (const job of entriesOf(get(workflow, 'jobs'))) {
    addKeys(omit(asMapping(job.value) ?? mapping([]), 'steps'), nameOf(job))
    for (const step of stepsOf(job.value)) addKeys(step, `${nameOf(job)} ${selectorsOf(step).at(-1) ?? ''}`)
  }
  return traits
})

/** For each member, how far its actions are behind: the number of higher versions of them that the others use. */
function lagsOf(members: readonly Member[]): Map<Member, number> {
  const releasesIn = ({ workflow }: Member): Use[] => remoteUsesIn(workflow).filter(isRelease)
  const known = groupBy(
    uniqueBy(members.flatMap(releasesIn), use => `${repositoryOfUse(use)} ${refKey(use)}`),
    repositoryOfUse
  )
  const lagOf = (use: Use): number =>
    known.get(repositoryOfUse(use))?.filter(other => (compareUses(other, use) ?? 0) > 0).length ?? 0
  return new Map(members.map(member => [member, sumOf(uniqueBy(releasesIn(member), repositoryOfUse), lagOf)]))
}

/** How many traits tell two groups apart. */
function marksBetween(newer: readonly Member[], older: readonly Member[]): number {
  const shareOf = (trait: string, group: readonly Member[]): number =>
    group.filter(member => traitsOf(member).has(trait)).length / group.length
  const traits = new Set([...newer, ...older].flatMap(member => [...traitsOf(member)]))
  return [...traits].filter(trait => {
    const shares = [shareOf(trait, newer), shareOf(trait, older)]
    return Math.max(...shares) >= CLEAR_SHARE && 1 - Math.min(...shares) >= CLEAR_SHARE
  }).length
}

/** The members without retired commands, unless those are a few that merely lack the step. */
function withoutRetired(members: readonly Member[], lagOf: (member: Member) => number): readonly Member[] {
  const clean = members.filter(member => !has(RETIRED_COMMAND, member))
  const leastLag = Math.min(...members.filter(member => !clean.includes(member)).map(lagOf))
  const isNewer = (member: Member): boolean => has(ITS_SUCCESSOR, member) || lagOf(member) < leastLag
  if (clean.length * 2 >= members.length) return clean
  return clean.some(isNewer) ? clean.filter(isNewer) : members
}

/**
 * The members that a base is to follow: the newer generation if there are two, and otherwise all.
 * The most typical comes first, and of equally typical ones that with the newest actions.
 */
export function newerGenerationOf(members: readonly Member[]): Member[] {
  const lags = lagsOf(members)
  const lagOf = (member: Member): number => lags.get(member) ?? 0
  const byAge = withoutRetired(members, lagOf).toSorted((a, b) => lagOf(a) - lagOf(b))
  const [best] = [...new Set(byAge.map(lagOf))]
    .map(lag => byAge.filter(member => lagOf(member) < lag))
    // What one repository has alone is its own, and no generation's.
    .filter(newer => new Set(newer.map(({ repository }) => repository)).size > 1)
    .map(newer => ({ newer, marks: marksBetween(newer, byAge.slice(newer.length)) }))
    .filter(({ newer, marks }) => marks >= (newer.length * 5 < byAge.length ? MARKS_OF_FEW : 1))
    .filter(
      ({ newer, marks }) => marks * newer.length >= LEAST_OVERHAUL * sumOf(newer, one => traitsOf(one).size)
    )
    .sort((a, b) => b.marks - a.marks || b.newer.length - a.newer.length)
  const generation = best?.newer ?? byAge
  // Two copies are equally typical, whichever is longer.
  return generation.length > 2 ? typicalFirst(generation) : generation
}
