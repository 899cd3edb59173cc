// Decides which differences between the members of a kind become inputs of their base.
import { commonest, memoized, type Group } from '../../text/collections.js'
import { isVariablePath } from '../../workflow/meaning.js'
import { asText, scalar, type Node } from '../../yaml/tree.js'
import { exactKey, isSame } from '../patch/measure.js'
import type { Spot, Variant } from './consensus.js'
import { candidateAt, isWhole, typeOfInput, type InputCandidate } from './input-candidates.js'
import { distinctNames } from './input-names.js'
import type { Member } from './kinds.js'
import { NAME_REFERENCE } from './own-name.js'

/** A base with more inputs than this is hard to read, so it gets more only where no patch would do. */
const MOST_INPUTS = 12

/** The places that vary together, and so can share one input. The first has a value for the most members. */
type Places = Group<InputCandidate>

export interface NewInput {
  readonly name: string
  readonly places: Places
  /** Absent where each repository must give its own value. */
  readonly fallback: Node | undefined
}

/** Groups the places where each member has one value. A member may lack some of them. */
function varyingTogether(candidates: readonly InputCandidate[]): Places[] {
  const keysOf = memoized(
    ({ values }: InputCandidate) => new Map(values.map(({ member, value }) => [member, exactKey(value)]))
  )
  // Two switches often agree by chance.
  const mayShare = ({ type }: InputCandidate): boolean => type !== 'boolean'
  const follows = (candidate: InputCandidate, first: InputCandidate): boolean =>
    mayShare(first) &&
    candidate.values.length * 2 > first.values.length &&
    [...keysOf(candidate)].every(([member, key]) => keysOf(first).get(member) === key)
  const groups: Places[] = []
  for (const candidate of candidates.toSorted((a, b) => b.values.length - a.values.length)) {
    const group = mayShare(candidate) ? groups.find(([first]) => follows(candidate, first)) : undefined
    if (group) group.push(candidate)
    else groups.push([candidate])
  }
  return groups
}

const countOfValues = (values: readonly Variant[]): number =>
  new Set(values.map(({ value }) => exactKey(value))).size

const differsInAll = ({ values }: InputCandidate): boolean =>
  values.length > 1 && countOfValues(values) === values.length

const usualValueOf = ({ values }: InputCandidate): Node | undefined =>
  commonest(
    values.filter(({ isModel }) => isModel),
    ({ value }) => exactKey(value)
  )[0]?.value

/** How many members of the base's own generation have another value than the usual one. */
function deviationsAt(candidate: InputCandidate): number {
  const usual = usualValueOf(candidate)
  return candidate.values.filter(({ isModel, value }) => isModel && !isSame(value, usual)).length
}

const keyAt = ({ spot }: InputCandidate): string => spot.path.at(-1) ?? ''

/** Whether the base cannot do without this input: for a job that is off, a setting in a ref, or a value that none share. */
const isNeeded = ([first]: Places): boolean =>
  first.spot.kind === 'job' || keyAt(first) === 'uses' || (differsInAll(first) && first.values.length > 2)

/** Names, conditions and whole scripts say what a job does, so they stay in the base where a patch can change them. */
const readsBetterInPlace = (candidate: InputCandidate): boolean =>
  (['name', 'if'].includes(keyAt(candidate)) && !isVariablePath(candidate.spot.path)) ||
  (isWhole(candidate) && /\n./.test(asText(candidate.spot.node) ?? ''))

function isWorthAnInput(places: Places): boolean {
  const [first] = places
  if (places.every(readsBetterInPlace)) return false
  // A patch would replace the whole script, and so keep out the library's later fixes to it.
  const savesScript = places.some(place => keyAt(place) === 'run' && /\S\s+\S/.test(place.around.join('')))
  // That goes for the older generation too where the script has several lines, of which the patch would copy all.
  if (places.some(place => keyAt(place) === 'run' && /\n./.test(place.around.join('')))) return true
  const isUsuallyName = asText(usualValueOf(first)) === NAME_REFERENCE
  const leastDeviations = places.length > 1 || savesScript || isUsuallyName ? 1 : 2
  return differsInAll(first) || countOfValues(first.values) > 2 || deviationsAt(first) >= leastDeviations
}

function fallbackOf(places: Places, members: readonly Member[]): Node | undefined {
  const [first] = places
  const { spot, values, type } = first
  if (spot.kind === 'job') return scalar(false)
  const isLikeName = places.some(place => place.isLikeName)
  const isPersonal = isLikeName || values.some(({ value }) => asText(value)?.includes('secrets.'))
  const isOwnToEach = differsInAll(first) && (values.length > 2 || isPersonal) && type !== 'array'
  // A member that lacks the place has no value to give, so then there must be a default.
  if (isOwnToEach && values.length === members.length) return undefined
  if (isOwnToEach && isLikeName && members.every(({ fullName }) => fullName)) return scalar(NAME_REFERENCE)
  return isWhole(first) && typeOfInput(spot.node) === type ? spot.node : usualValueOf(first)
}

/** The inputs for a base whose members differ at these places, in the order of the places. */
export function inputsFor(spots: readonly Spot[], members: readonly Member[]): NewInput[] {
  const all = varyingTogether(spots.flatMap(spot => candidateAt(spot, members) ?? []))
  const needed = all.filter(isNeeded)
  const useful = all
    .filter(places => !isNeeded(places) && isWorthAnInput(places))
    .sort((a, b) => b.length * deviationsAt(b[0]) - a.length * deviationsAt(a[0]))
  const chosen = [...needed, ...useful.slice(0, Math.max(0, MOST_INPUTS - needed.length))].sort(
    ([a], [b]) => spots.indexOf(a.spot) - spots.indexOf(b.spot)
  )
  // Where the input is a whole value, the key there says best what it is.
  const names = distinctNames(chosen.map(places => (places.find(isWhole) ?? places[0]).names))
  return chosen.map((places, at) => ({
    name: names[at] ?? '',
    places,
    fallback: fallbackOf(places, members)
  }))
}
