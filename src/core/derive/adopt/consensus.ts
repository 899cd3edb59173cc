import { selectorsOf } from '../../assemble/customize/patch-steps.js'
import { likeness } from '../../changes/likeness.js'
import { pairSteps } from '../../changes/pairing.js'
import { commonest, groupsOf, memoized, uniqueBy } from '../../text/collections.js'
import { useIn, type Use } from '../../workflow/uses.js'
import { compareUses } from '../../workflow/versions.js'
import { isEqual, meaningKey } from '../../yaml/equal.js'
import {
  asMapping,
  asText,
  BLANK,
  entriesOf,
  entry,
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
import { eventMapsOf } from '../patch/workflow.js'
import type { Member } from './kinds.js'

/** What one member has at some place. Lists of them start with the most typical member's. */
export interface Variant<Value = Node> {
  readonly member: number
  readonly value: Value
}

/** A place in a base where its members differ, and so one for an input. */
export interface Spot {
  readonly kind: 'value' | 'steps' | 'job'
  /** What stands there in the base: a value, a run of steps, or a job. */
  readonly nodes: readonly Node[]
  readonly variants: readonly Variant[]
  /** The keys that lead to it, with a step's selector after `steps`. */
  readonly path: readonly string[]
}

/** Half is enough where the most typical member has it, so that a base is of one piece. */
const isCommon = (having: readonly Variant<unknown>[], all: readonly Variant<unknown>[]): boolean =>
  having.length * 2 > all.length || (having.length * 2 === all.length && having[0]?.member === all[0]?.member)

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

/** One with the comments that half of them have, else with the fewest: a minority's may be a licence, or silence a linter. */
function withUsualComments<Kind extends Node>(
  nodes: readonly Kind[],
  commentsOf = ownComments
): Kind | undefined {
  const groups = groupsOf(nodes, commentsOf).sort((a, b) => commentsOf(b[0]).length - commentsOf(a[0]).length)
  return (groups.find(({ length }) => length * 2 >= nodes.length) ?? groups.at(-1))?.[0]
}

/** Of equally common versions of an action, the newest. */
function usualValue(variants: readonly Variant[], key: string | undefined): Node {
  const groups = groupsOf(
    variants.map(({ value }) => value),
    exactKey
  )
  const useOf = (node: Node): Use | undefined =>
    key === 'uses' ? useIn(mapping([entry('uses', node)])) : undefined
  const [usual = []] = groups.sort((a, b) => {
    const [first, second] = [useOf(a[0]), useOf(b[0])]
    return (
      b.length - a.length ||
      (first && second && first.name === second.name && compareUses(second, first)) ||
      0
    )
  })
  return { ...(withUsualComments(usual, allComments) ?? BLANK) }
}

const listLike = (variants: readonly Variant[], items: readonly Node[]): Sequence => ({
  ...(withUsualComments(variants.flatMap(({ value }) => (value.kind === 'sequence' ? value : []))) ??
    sequence([])),
  items
})

interface Column {
  readonly variants: Variant[]
}

/** Builds what most members have, and notes where they differ. */
export class Consensus {
  readonly spots: Spot[] = []

  workflow(members: readonly Member[]): Mapping {
    const isOneForm =
      new Set(members.map(({ workflow }) => meaningKey(get(workflow, 'on') ?? BLANK))).size === 1
    const variants = members.map(({ workflow }, member) => ({
      member,
      value: isOneForm ? workflow : set(workflow, 'on', eventMapsOf(workflow))
    }))
    return this.#map(variants, [])
  }

  #node(all: readonly Variant[], path: readonly string[]): Node {
    const variants = commonest(all, ({ value }) => value.kind)
    const [key, kind] = [path.at(-1), variants[0]?.value.kind]
    // A permission that some lack is no part of the others' map.
    if (kind === 'mapping' && key !== 'permissions') {
      const map = this.#map(variants, path)
      return path.length === 2 && path[0] === 'on' && map.entries.length === 0 ? BLANK : map
    }
    if (kind === 'sequence' && key === 'steps' && path.length === 3) return this.#steps(variants, path)
    const items = variants.flatMap(({ member, value }) =>
      itemsOf(value).map(item => ({ member, value: item }))
    )
    // In `schedule: [{cron: …}]` and `paths: [<folder>/**]`, it is not the list that varies.
    const isOneItem = variants.every(({ value }) => itemsOf(value).length === 1)
    if (
      isOneItem &&
      items.every(({ value }) =>
        value.kind === 'mapping' ? key === 'schedule' : asText(value)?.endsWith('/**')
      )
    )
      return listLike(variants, [this.#node(items, path)])
    const node = usualValue(key === 'permissions' ? all : variants, key)
    if (variants.some(({ value }) => !isSame(value, node)))
      this.spots.push({ kind: 'value', nodes: [node], variants, path })
    return node
  }

  #map(variants: readonly Variant[], path: readonly string[]): Mapping {
    const isJobs = path.join() === 'jobs'
    const names: string[] = []
    const having = new Map<string, Variant<Entry>[]>()
    for (const { member, value } of variants) {
      let previous: string | undefined
      for (const one of entriesOf(value)) {
        const name = nameOf(one)
        if (!having.has(name))
          names.splice(previous === undefined ? 0 : names.lastIndexOf(previous) + 1, 0, name)
        having
          .set(name, having.get(name) ?? [])
          .get(name)
          ?.push({ member, value: one })
        previous = name
      }
    }
    const entries = names.flatMap(name => {
      const some = having.get(name) ?? []
      const values = some.map(({ member, value }) => ({ member, value: value.value }))
      const isOptional = isJobs && !isCommon(some, variants) && isWorthOffering(values, variants.length)
      if (!isOptional && !isCommon(some, variants)) return []
      const value = this.#node(values, [...path, name])
      if (isOptional)
        this.spots.push({ kind: 'job', nodes: [value], variants: values, path: [...path, name] })
      const keys = some
        .filter(one => value.kind === 'mapping' || isSame(one.value.value, value))
        .map(one => one.value.key)
      return { key: withUsualComments(keys) ?? some[0]?.value.key ?? scalar(name), value }
    })
    const maps = variants.flatMap(({ value }) => asMapping(value) ?? [])
    return { ...(withUsualComments(maps) ?? mapping([])), entries }
  }

  #steps(variants: readonly Variant[], path: readonly string[]): Sequence {
    const { columns, places } = columnsOf(variants)
    const steps = columns.map(column =>
      this.#node(column.variants, [...path, selectorsOf(column.variants[0]?.value ?? BLANK)[0] ?? ''])
    )

    // Between the steps that all members have, each may have steps of its own.
    const isFixed = ({ variants: having }: Column): boolean =>
      having.length === variants.length &&
      having.every(({ value }) => isEqual(get(value, 'run'), get(having[0]?.value, 'run')))
    const fixed = [-1, ...columns.flatMap((column, at) => (isFixed(column) ? at : [])), columns.length]
    for (const [index, end] of fixed.slice(1).entries()) {
      const start = fixed[index] ?? -1
      const between = variants.map(({ member, value }, at) => ({
        member,
        value: sequence(itemsOf(value).slice((places[at]?.[start] ?? -1) + 1, places[at]?.[end]))
      }))
      if (end > start + 1)
        this.spots.push({ kind: 'steps', nodes: steps.slice(start + 1, end), variants: between, path })
    }
    return listLike(variants, steps)
  }
}

/** A job that only some have is offered by the base if a fair share have much the same one. */
const isWorthOffering = ([first, ...others]: readonly Variant[], members: number): boolean =>
  !!first &&
  others.length >= Math.max(1, members / 5) &&
  others.every(({ value }) => likeness(first.value, value) >= 0.75)

/** The steps that most members have, in order, and for each member where its own are. */
function columnsOf(variants: readonly Variant[]): { columns: Column[]; places: (number | undefined)[][] } {
  const align = (guide: readonly Node[]) => {
    const columns = guide.map((): Column => ({ variants: [] }))
    const extras: (Variant & { gap: number })[] = []
    const places = variants.map(({ member, value }) => {
      const own: (number | undefined)[] = []
      let at = 0
      for (const { before, after } of pairSteps(guide, itemsOf(value))) {
        if (after && before) columns[own.length]?.variants.push({ member, value: after })
        else if (after) extras.push({ member, value: after, gap: own.length })
        if (before) own.push(after && at)
        if (after) at++
      }
      return own
    })
    return { columns, extras, places }
  }
  const typical = itemsOf(variants[0]?.value)
  const { columns, extras } = align(typical)
  const missed = groupsOf(extras, ({ gap, value }) => `${gap} ${selectorsOf(value).at(-1)}`).filter(group =>
    isCommon(
      uniqueBy(group, ({ member }) => member),
      variants
    )
  )
  const guide = [...typical, undefined].flatMap((step, at) => [
    ...missed.flatMap(([{ gap, value }]) => (gap === at ? value : [])),
    ...(step && isCommon(columns[at]?.variants ?? [], variants) ? [step] : [])
  ])
  return align(guide.length > 0 ? guide : typical)
}
