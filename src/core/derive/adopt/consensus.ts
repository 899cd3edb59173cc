import { selectorsOf } from '../../assemble/customize/patch-steps.js'
import { likeness } from '../../changes/likeness.js'
import { pairSteps } from '../../changes/pairing.js'
import { commonest, groupsOf, memoized, uniqueBy } from '../../text/collections.js'
import { useIn, type Use } from '../../workflow/uses.js'
import { meaningKey } from '../../yaml/equal.js'
import {
  asMapping,
  asText,
  BLANK,
  entriesOf,
  entry,
  find,
  get,
  itemsOf,
  mapping,
  nameOf,
  scalar,
  sequence,
  set,
  type Entry,
  type Mapping,
  type Node,
  type Sequence
} from '../../yaml/tree.js'
import { exactKey, isSame } from '../patch/measure.js'
import { isRelease, refKey } from '../patch/refs.js'
import { eventMapsOf } from '../patch/workflow.js'
import type { Member } from './kinds.js'
import { newestOf } from './newest-refs.js'

/** What one member has at some place. Lists of them start with the most typical member's. */
export interface Variant<Value = Node> {
  readonly member: number
  /** Whether the member is of the generation that the base follows. Only those decide what is in it. */
  readonly isModel: boolean
  readonly value: Value
}

/** Where something stands in a workflow. */
interface Place {
  /** The keys that lead to it. */
  readonly path: readonly string[]
  /** Within a step, that step as each member has it. */
  readonly steps: readonly Node[]
}

/** A place where the members differ, and so one for an input: a value, or a job that only some have. */
export interface Spot extends Place {
  readonly kind: 'value' | 'job'
  /** What stands there in the base. */
  readonly node: Node
  readonly variants: readonly Variant[]
}

const modelsOf = <Kind extends Variant<unknown>>(variants: readonly Kind[]): Kind[] =>
  variants.filter(({ isModel }) => isModel)

const isInMost = (having: readonly Variant<unknown>[], all: readonly Variant<unknown>[]): boolean =>
  modelsOf(having).length * 2 > modelsOf(all).length

/** For a key, half is enough if the most typical member has it: its `runs-on` may read its `strategy`. */
const isUsualKey = (having: readonly Variant<unknown>[], all: readonly Variant<unknown>[]): boolean =>
  isInMost(having, all) ||
  (modelsOf(having).length * 2 === modelsOf(all).length && having[0]?.member === all[0]?.member)

const ownComments = (node: Node): string =>
  [...(node.above ?? []), node.comment ?? '', ...(node.kind === 'scalar' ? [] : (node.below ?? []))].join('')

const allComments = memoized(
  (node: Node): string =>
    ownComments(node) +
    itemsOf(node).map(allComments).join('') +
    entriesOf(node)
      .map(({ key, value }) => ownComments(key) + allComments(value))
      .join('')
)

/** Picks a node with the comments that half of them have, else with the fewest. A minority's comment may silence a linter. */
function withUsualComments<Kind extends Node>(
  nodes: readonly Kind[],
  commentsOf = ownComments
): Kind | undefined {
  const groups = groupsOf(nodes, commentsOf).sort((a, b) => commentsOf(b[0]).length - commentsOf(a[0]).length)
  return (groups.find(({ length }) => length * 2 >= nodes.length) ?? groups.at(-1))?.[0]
}

/** The remote actions among the values of a `uses`. */
export const usesAt = (variants: readonly Variant[]): (Variant & { use: Use })[] =>
  variants.flatMap(variant => {
    const use = useIn(mapping([entry('uses', variant.value)]))
    return use?.remote ? { ...variant, use } : []
  })

/** The newest release of the commonest action. There is none where its refs are settings, such as `stable` and `beta`. */
function newestUse(variants: readonly Variant[]): Node | undefined {
  const [usual] = commonest(modelsOf(variants), ({ value }) => asText(value)?.split('@')[0])
  const uses = usesAt(variants)
    .map(({ use }) => use)
    .filter(({ name }) => name === asText(usual?.value)?.split('@')[0])
  const settings = new Set(uses.filter(use => !isRelease(use)).map(refKey))
  return settings.size > 1 ? undefined : newestOf(uses)?.node
}

function usualValue(variants: readonly Variant[], key: string | undefined): Node {
  const newest = key === 'uses' ? newestUse(variants) : undefined
  const usual = newest
    ? variants.filter(({ value }) => isSame(value, newest))
    : commonest(modelsOf(variants), ({ value }) => exactKey(value))
  // It is a copy, since each place is told from the others by its node.
  return {
    ...(withUsualComments(
      usual.map(({ value }) => value),
      allComments
    ) ?? BLANK)
  }
}

const listLike = (variants: readonly Variant[], items: readonly Node[]): Sequence => ({
  ...(withUsualComments(variants.flatMap(({ value }) => (value.kind === 'sequence' ? value : []))) ??
    sequence([])),
  items
})

/** Builds what most members have, and notes where they differ. */
export class Consensus {
  readonly spots: Spot[] = []

  /** @param models How many of the members, from the first on, are of the generation that the base follows. */
  workflow(members: readonly Member[], models: number): Mapping {
    const isOneForm =
      new Set(members.map(({ workflow }) => meaningKey(get(workflow, 'on') ?? BLANK))).size === 1
    const variants = members.map(({ workflow }, member) => ({
      member,
      isModel: member < models,
      value: isOneForm ? workflow : set(workflow, 'on', eventMapsOf(workflow))
    }))
    return this.#map(variants, { path: [], steps: [] })
  }

  #node(all: readonly Variant[], place: Place): Node {
    const { path } = place
    const [key, kind] = [path.at(-1), commonest(modelsOf(all), ({ value }) => value.kind)[0]?.value.kind]
    const variants = all.filter(({ value }) => value.kind === kind)
    // Permissions are taken whole, since a mix of two members' would be what neither has.
    if (kind === 'mapping' && key !== 'permissions') {
      const map = this.#map(variants, place)
      return path.length === 2 && path[0] === 'on' && map.entries.length === 0 ? BLANK : map
    }
    if (kind === 'sequence' && key === 'steps' && path.length === 3)
      return listLike(
        variants,
        usualStepsOf(variants).map(steps =>
          this.#node(steps, { path, steps: modelsOf(steps).map(({ value }) => value) })
        )
      )
    const items = variants.flatMap(variant => itemsOf(variant.value).map(value => ({ ...variant, value })))
    // In `schedule: [{cron: …}]` and `paths: [<folder>/**]`, it is the one item that varies and not the list.
    const isOneItem = variants.every(({ value }) => itemsOf(value).length === 1)
    if (
      isOneItem &&
      items.every(({ value }) =>
        value.kind === 'mapping' ? key === 'schedule' : asText(value)?.endsWith('/**')
      )
    )
      return listLike(variants, [this.#node(items, place)])
    const node = usualValue(key === 'permissions' ? all : variants, key)
    if (variants.some(({ value }) => !isSame(value, node)))
      this.spots.push({ ...place, kind: 'value', node, variants })
    return node
  }

  #map(variants: readonly Variant[], { path, steps }: Place): Mapping {
    const isJobs = path.join() === 'jobs'
    const names: string[] = []
    const having = new Map<string, Variant<Entry>[]>()
    for (const variant of variants) {
      let previous: string | undefined
      for (const one of entriesOf(variant.value)) {
        const name = nameOf(one)
        if (!having.has(name))
          names.splice(previous === undefined ? 0 : names.lastIndexOf(previous) + 1, 0, name)
        having
          .set(name, having.get(name) ?? [])
          .get(name)
          ?.push({ ...variant, value: one })
        previous = name
      }
    }
    const entries = names.flatMap(name => {
      const some = having.get(name) ?? []
      const values = some.map(variant => ({ ...variant, value: variant.value.value }))
      const isUsual = isJobs ? isInMost(some, variants) : isUsualKey(some, variants)
      if (!isUsual && !(isJobs && isWorthOffering(modelsOf(values), modelsOf(variants).length))) return []
      const [place, spotsBefore] = [{ path: [...path, name], steps }, this.spots.length]
      const value = this.#node(values, place)
      // Jobs that have no step in common share only their id.
      if (isJobs && find(value, 'steps') && itemsOf(get(value, 'steps')).length === 0) {
        this.spots.length = spotsBefore
        return []
      }
      if (!isUsual) this.spots.push({ ...place, kind: 'job', node: value, variants: values })
      const keys = some
        .filter(one => value.kind === 'mapping' || isSame(one.value.value, value))
        .map(one => one.value.key)
      return { key: withUsualComments(keys) ?? some[0]?.value.key ?? scalar(name), value }
    })
    const maps = variants.flatMap(({ value }) => asMapping(value) ?? [])
    return { ...(withUsualComments(maps) ?? mapping([])), entries }
  }
}

/** A job that only some have is offered by the base if a fair share have much the same one. */
const isWorthOffering = ([first, ...others]: readonly Variant[], members: number): boolean =>
  !!first &&
  others.length >= Math.max(1, members / 5) &&
  others.every(({ value }) => likeness(first.value, value) >= 0.75)

/** For each step of a guide, the steps that the members have in its place; and the steps that have no place in it. */
function alignedWith(guide: readonly Node[], variants: readonly Variant[]) {
  const columns = guide.map((): Variant[] => [])
  const extras: (Variant & { gap: number })[] = []
  for (const variant of variants) {
    let at = 0
    for (const { before, after } of pairSteps(guide, itemsOf(variant.value))) {
      if (after && before) columns[at]?.push({ ...variant, value: after })
      else if (after) extras.push({ ...variant, value: after, gap: at })
      if (before) at++
    }
  }
  return { columns, extras }
}

/**
 * Whether steps that stand in one place are one step that most members have. Short commands pair easily, as
 * `make docs` does with `make dist`, so those count only if they have a name, start alike or stand in every member.
 */
function isUsualStep(column: readonly Variant[], all: readonly Variant[]): boolean {
  const startOf = ({ value }: Variant): string => selectorsOf(value)[0]?.split(' ', 2).join(' ') ?? ''
  const isScript = column.some(({ value }) => find(value, 'run'))
  const alike = isScript
    ? [
        commonest(modelsOf(column), startOf),
        commonest(modelsOf(column), ({ value }) => asText(get(value, 'run')))
      ]
    : [column]
  return modelsOf(column).length === modelsOf(all).length || alike.some(some => isInMost(some, all))
}

/** The steps that more than half of the models have, in order, each as the members have it. */
function usualStepsOf(variants: readonly Variant[]): Variant[][] {
  const typical = itemsOf(variants[0]?.value)
  const { columns, extras } = alignedWith(typical, modelsOf(variants))
  const missed = groupsOf(extras, ({ gap, value }) => `${gap} ${selectorsOf(value).at(-1)}`).filter(group =>
    isInMost(
      uniqueBy(group, ({ member }) => member),
      variants
    )
  )
  const guide = [...typical, undefined].flatMap((step, at) => [
    ...missed.flatMap(([{ gap, value }]) => (gap === at ? value : [])),
    ...(step && isUsualStep(columns[at] ?? [], variants) ? [step] : [])
  ])
  return alignedWith(guide, variants).columns.filter(column => isInMost(column, variants))
}
