import type { InputType } from '../../sources/inputs.js'
import { commonest, groupBy, groupsOf, memoized, sumOf, type Group } from '../../text/collections.js'
import { fingerprint } from '../../yaml/equal.js'
import {
  asMapping,
  asText,
  entriesOf,
  entry,
  get,
  itemsOf,
  lookUp,
  mapping,
  omit,
  oneOrMany,
  scalar,
  sequence,
  set,
  withText,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { mapJobs } from '../patch/job.js'
import { exactKey, isSame, sizeOfTree } from '../patch/measure.js'
import { compact, listOver } from '../patch/values.js'
import { Consensus, type Spot, type Variant } from './consensus.js'
import { candidateAt, type InputCandidate } from './input-candidates.js'
import type { Member } from './kinds.js'

/** More are not read. */
const MOST_INPUTS = 12
/** What it costs the reader of a base to look an input up, in characters. */
const READING = 20

/** One input, at all the places that vary together. */
interface Offer {
  readonly candidates: Group<InputCandidate>
  /** Absent when no value is the usual one, so that each repository must give its own. */
  readonly preset: Node | undefined
  readonly gain: number
}

export const referenceTo = (name: string): string => `$[[ inputs.${name} ]]`

function offerFor(candidates: Group<InputCandidate>): Offer {
  const [{ values, names, type, spot }] = candidates
  const name = names[0] ?? ''
  const usual = commonest(values, ({ value }) => exactKey(value))
  const isPersonal = name === 'project' || values.some(({ value }) => asText(value)?.includes('secrets.'))
  const isOwnToEach = usual.length === 1 && (values.length > 2 || isPersonal) && type !== 'array'
  const asInBase = spot.kind === 'steps' ? sequence(spot.nodes) : spot.nodes[0]
  const preset =
    spot.kind === 'job'
      ? scalar(false)
      : isOwnToEach
        ? undefined
        : candidates[0].around.join('') === ''
          ? asInBase
          : usual[0]?.value
  const given = sumOf(values, ({ value }) =>
    isSame(value, preset)
      ? 0
      : name.length + 1 + sizeOfTree(value.kind === 'sequence' ? listOver(preset, value) : value)
  )
  const declared =
    READING + name.length + (type === 'string' ? 9 : 20) + candidates.length * referenceTo(name).length
  return { candidates, preset, gain: sumOf(candidates, candidate => candidate.patchCost) - given - declared }
}

/** Groups the places where each member has one value. A member may lack some of them. */
function varyingTogether(candidates: readonly InputCandidate[]): Group<InputCandidate>[] {
  const keysOf = memoized(
    ({ values }: InputCandidate) => new Map(values.map(({ member, value }) => [member, exactKey(value)]))
  )
  const isValue = ({ spot, type }: InputCandidate): boolean => spot.kind === 'value' && type !== 'boolean'
  const follows = (candidate: InputCandidate, first: InputCandidate): boolean =>
    isValue(first) &&
    candidate.values.length * 2 > first.values.length &&
    [...keysOf(candidate)].every(([member, key]) => keysOf(first).get(member) === key)
  const groups: Group<InputCandidate>[] = []
  for (const candidate of candidates.toSorted((a, b) => b.values.length - a.values.length)) {
    const group = isValue(candidate) ? groups.find(([first]) => follows(candidate, first)) : undefined
    if (group) group.push(candidate)
    else groups.push([candidate])
  }
  return groups
}

/** The offers that pay, the best first. An input for a run of steps leaves no place for one inside them. */
function chosenOffers(spots: readonly Spot[], repositories: readonly string[]): Offer[] {
  const candidates = spots.flatMap(spot => candidateAt(spot, repositories) ?? [])
  const offers = varyingTogether(candidates)
    // A step's name is no reason for an input.
    .filter(group => group.some(({ spot: { path } }) => path[2] !== 'steps' || path[4] !== 'name'))
    .map(offerFor)
    .filter(({ gain }) => gain > 0)
    .sort((a, b) => (a.gain === b.gain ? 0 : b.gain - a.gain))
  const holds = (node: Node, inner: Node | undefined): boolean =>
    node === inner ||
    [...itemsOf(node), ...entriesOf(node).map(({ value }) => value)].some(one => holds(one, inner))
  const covers = ({ candidates: [{ spot }] }: Offer, other: Offer): boolean =>
    spot.kind === 'steps' &&
    other.candidates.some(
      candidate => candidate.spot !== spot && spot.nodes.some(step => holds(step, candidate.spot.nodes[0]))
    )
  const chosen: Offer[] = []
  for (const offer of offers) {
    const isFree = !chosen.some(other => covers(other, offer) || covers(offer, other))
    if (isFree && (chosen.length < MOST_INPUTS || offer.gain === Infinity)) chosen.push(offer)
  }
  return chosen.sort((a, b) => spots.indexOf(a.candidates[0].spot) - spots.indexOf(b.candidates[0].spot))
}

/** Where it is a whole value, the key there says best what it is. */
const namesOfOffer = ({ candidates }: Offer): readonly string[] =>
  (candidates.find(({ around }) => around.join('') === '') ?? candidates[0]).names

/** The plainest name that no other input wants too. */
function namesOfOffers(offers: readonly Offer[]): string[] {
  const wanted = groupBy(offers, offer => namesOfOffer(offer)[0])
  const taken = new Set<string>()
  return offers.map(namesOfOffer).map(names => {
    const isContested = (wanted.get(names[0])?.length ?? 0) > 1 && names[1]?.endsWith(`-${names[0] ?? ''}`)
    const [first = ''] = names.slice(isContested ? 1 : 0)
    let name = names.slice(isContested ? 1 : 0, -2).find(one => !taken.has(one)) ?? first
    for (let count = 2; taken.has(name); count++) name = `${first}-${count}`
    taken.add(name)
    return name
  })
}

export function declarationOf(type: InputType, preset: Node | undefined): Node {
  const keys = [
    ...(type === 'string' ? [] : [entry('type', scalar(type))]),
    ...(preset ? [entry('default', { ...preset, above: undefined })] : [])
  ]
  return keys.length > 0 ? compact(keys) : compact([entry('type', scalar(type))])
}

function withReferences(workflow: Mapping, offers: readonly Offer[], names: readonly string[]): Mapping {
  const places = new Map<Node, { candidate: InputCandidate; name: string }>()
  for (const [at, { candidates }] of offers.entries())
    for (const candidate of candidates)
      for (const node of candidate.spot.nodes) places.set(node, { candidate, name: names[at] ?? '' })
  const visit = (node: Node): Node[] => {
    const { candidate, name = '' } = places.get(node) ?? {}
    const reference = scalar(referenceTo(name))
    if (candidate?.spot.kind === 'steps') return node === candidate.spot.nodes[0] ? [reference] : []
    if (candidate?.spot.kind === 'value') {
      const text = candidate.around.join(referenceTo(name))
      return [node.kind === 'scalar' && text !== reference.value ? withText(node, text) : reference]
    }
    if (node.kind !== 'mapping')
      return [node.kind === 'sequence' ? { ...node, items: node.items.flatMap(visit) } : node]
    const entries = node.entries.flatMap(({ key, value }) => visit(value).map(one => ({ key, value: one })))
    return [{ ...node, entries: candidate ? [entry('enabled', reference), ...entries] : entries }]
  }
  return asMapping(visit(workflow)[0]) ?? workflow
}

function withoutGroups(spot: Spot, groupOf: (member: number) => unknown): Spot {
  const agree = (group: Group<Variant>): boolean =>
    group.length > 1 && group.every(({ value }) => isSame(value, group[0].value))
  const variants = groupsOf(spot.variants, ({ member }) => groupOf(member)).flatMap(group =>
    agree(group) ? [] : group
  )
  return { ...spot, variants: variants.sort((a, b) => a.member - b.member) }
}

/** A job cannot need one that the base lacks. */
const withOwnNeedsOnly = (workflow: Mapping): Mapping =>
  mapJobs(workflow, job => {
    const needs = oneOrMany(get(job, 'needs'))
    const kept = needs.filter(need => lookUp(get(workflow, 'jobs'), asText(need) ?? ''))
    if (kept.length === needs.length) return job
    return kept.length > 0 ? set(job, 'needs', { ...sequence(kept), flow: true }) : omit(job, 'needs')
  })

/**
 * What most of these workflows have, with inputs where those are shorter than patches. The first decides a tie.
 * @param groupOf What the members of one group have alike is left to its variant base.
 */
export function baseFor(members: readonly Member[], groupOf: (member: number) => unknown): Mapping {
  const consensus = new Consensus()
  const workflow = consensus.workflow(members)
  // Once there are inputs, "$[[" is no longer text.
  const canHaveInputs = !fingerprint(workflow).includes('$[[')
  const offers = canHaveInputs
    ? chosenOffers(
        consensus.spots.map(spot => withoutGroups(spot, groupOf)),
        members.map(({ repository }) => repository)
      )
    : []
  const names = namesOfOffers(offers)
  const optional = consensus.spots.flatMap(({ kind, path }) =>
    kind === 'job' && !canHaveInputs ? (path[1] ?? []) : []
  )
  const filled = withReferences(workflow, offers, names)
  const base = withOwnNeedsOnly(
    set(filled, 'jobs', omit(asMapping(get(filled, 'jobs')) ?? mapping([]), ...optional))
  )
  const [first, ...rest] = base.entries
  if (!first || offers.length === 0) return base
  const inputs = mapping(
    offers.map((offer, at) => entry(names[at] ?? '', declarationOf(offer.candidates[0].type, offer.preset)))
  )
  return {
    ...base,
    entries: [
      entry('inputs', inputs),
      { key: { ...first.key, above: ['', ...(first.key.above ?? [])] }, value: first.value },
      ...rest
    ]
  }
}
