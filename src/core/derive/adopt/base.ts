import { REPOSITORY_REFERENCES } from '../../sources/repository-name.js'
import { fingerprint } from '../../yaml/equal.js'
import { withAbove } from '../../yaml/members.js'
import {
  asMapping,
  asText,
  entry,
  get,
  lookUp,
  mapping,
  omit,
  oneOrMany,
  scalar,
  sequence,
  set,
  withText,
  type Entry,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { mapJobs } from '../patch/job.js'
import { spellingLike } from '../patch/spelling.js'
import { compact } from '../patch/values.js'
import { withSharedComments } from './comments.js'
import { Consensus, type Spot } from './consensus.js'
import type { ValuesByMember } from './fit.js'
import { newerGenerationOf } from './generation.js'
import { isWhole, type InputCandidate } from './input-candidates.js'
import type { Member } from './kinds.js'
import { inputsFor, type NewInput } from './new-inputs.js'
import { withNewestRefs } from './newest-refs.js'
import { withNameReferences } from './own-name.js'

const referenceTo = (name: string): string => `$[[ inputs.${name} ]]`

function declarationOf({ name, places: [{ type }], fallback }: NewInput): Entry {
  return entry(
    name,
    compact([
      ...(type === 'string' && fallback ? [] : [entry('type', scalar(type))]),
      ...(fallback ? [entry('default', { ...fallback, above: undefined })] : [])
    ])
  )
}

function withReferences(workflow: Mapping, inputs: readonly NewInput[]): Mapping {
  const byNode = new Map<Node, { place: InputCandidate; name: string }>(
    inputs.flatMap(({ name, places }) => places.map(place => [place.spot.node, { place, name }] as const))
  )
  const visit = (node: Node): Node => {
    const { place, name = '' } = byNode.get(node) ?? {}
    const reference = scalar(referenceTo(name))
    if (place?.spot.kind === 'value')
      return node.kind === 'scalar' && !isWhole(place)
        ? withText(node, place.around.join(referenceTo(name)))
        : reference
    if (node.kind !== 'mapping')
      return node.kind === 'sequence' ? { ...node, items: node.items.map(visit) } : node
    const entries = node.entries.map(({ key, value }) => ({ key, value: visit(value) }))
    return { ...node, entries: place ? [entry('enabled', reference), ...entries] : entries }
  }
  return asMapping(visit(workflow)) ?? workflow
}

function withInputs(workflow: Mapping, inputs: readonly NewInput[]): Mapping {
  const [first, ...rest] = withReferences(workflow, inputs).entries
  if (!first || inputs.length === 0) return workflow
  const spaced = withAbove(first, ['', ...(first.key.above ?? [])])
  return { ...workflow, entries: [entry('inputs', mapping(inputs.map(declarationOf))), spaced, ...rest] }
}

/** A job cannot need one that the base lacks. */
const withOwnNeedsOnly = (workflow: Mapping): Mapping =>
  mapJobs(workflow, job => {
    const needs = oneOrMany(get(job, 'needs'))
    const kept = needs.filter(need => lookUp(get(workflow, 'jobs'), asText(need) ?? ''))
    if (kept.length === needs.length) return job
    return kept.length > 0 ? set(job, 'needs', { ...sequence(kept), flow: true }) : omit(job, 'needs')
  })

/** Whether each of three or more members has a name of its own. The base then has none, and each entry gives one. */
function hasNoUsualName(spots: readonly Spot[], inputs: readonly NewInput[]): boolean {
  const spot = spots.find(({ path }) => path.join() === 'name')
  const names = spot?.variants.map(({ value }) => asText(value)) ?? []
  const hasInput = inputs.some(({ places }) => places.some(place => place.spot === spot))
  return !hasInput && names.length > 2 && new Set(names).size === names.length
}

/** The workflows without the differences that need no input and no patch: versions, spellings and their own names. */
function evenedOut(members: readonly Member[]): Member[] {
  const respelt = spellingLike(members.map(({ workflow }) => workflow))
  return withNameReferences(
    withNewestRefs(members).map(member => ({ ...member, workflow: respelt(member.workflow) }))
  )
}

/** A base for the workflows of one kind, and the values that each of them has for its inputs. */
export function baseFor(kind: readonly Member[]): { tree: Mapping; values: ValuesByMember } {
  const models = newerGenerationOf(kind)
  const ordered = [...models, ...kind.filter(member => !models.includes(member))]
  const members = evenedOut(ordered)
  const consensus = new Consensus()
  const workflow = consensus.workflow(members, models.length)
  // Once a file has inputs, "$[[" in it is no longer text.
  const canHaveInputs = !fingerprint(workflow).replace(REPOSITORY_REFERENCES, '').includes('$[[')
  const inputs = canHaveInputs ? inputsFor(consensus.spots, members) : []
  const unswitched = consensus.spots.flatMap(({ kind: what, path }) =>
    what === 'job' && !canHaveInputs ? (path[1] ?? []) : []
  )
  const jobs = omit(asMapping(get(workflow, 'jobs')) ?? mapping([]), ...unswitched)
  const root = hasNoUsualName(consensus.spots, inputs) ? omit(workflow, 'name') : workflow
  const tree = withOwnNeedsOnly(withInputs(set(root, 'jobs', jobs), inputs))
  const valuesOf = (at: number): [string, Node][] =>
    inputs.flatMap(({ name, places: [{ values }] }) =>
      values.filter(({ member }) => member === at).map(({ value }): [string, Node] => [name, value])
    )
  return {
    tree: withSharedComments(tree, models, kind),
    values: new Map(ordered.map((member, at) => [member, new Map(valuesOf(at))]))
  }
}
