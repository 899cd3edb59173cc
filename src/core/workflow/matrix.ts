import { equals } from '@actions/expressions/result'
import { hasComputedKeys } from '../expressions/embedded.js'
import { ANY, mapOf, objectOf, typeOfNode, unionOf, type Type } from '../expressions/types.js'
import { asValue } from '../expressions/value.js'
import { groupsOf } from '../text/collections.js'
import { isEqual } from '../yaml/equal.js'
import {
  byName,
  entriesOf,
  get,
  itemsOf,
  lookUp,
  mapping,
  nameOf,
  oneOrMany,
  type Entry,
  type Mapping,
  type Node
} from '../yaml/tree.js'

/** The keys of a matrix that are not axes. */
const MATRIX_FILTERS = ['include', 'exclude']

export const MAX_MATRIX_JOBS = 256

export type Leg = ReadonlyMap<string, Node>

const MOST_LEGS = 512
const MOST_STEPS = 200_000

export const matrixOf = (job: Node | undefined): Node | undefined => get(job, 'strategy', 'matrix')

export const axesOf = (matrix: Node | undefined): Entry[] =>
  entriesOf(matrix).filter(member => !MATRIX_FILTERS.includes(nameOf(member)))

/** Whether all of a matrix's axes are written out. */
export const hasKnownAxes = (matrix: Node | undefined): matrix is Mapping =>
  matrix?.kind === 'mapping' && !hasComputedKeys(matrix)

/**
 * Whether a value of `include` or `exclude` fits a job's. It need only give some of a map's keys, and scalars
 * are compared as in an expression.
 * @param inDoubt The answer where either is an expression.
 */
export function fitsValue(filter: Node, value: Node | undefined, inDoubt: boolean): boolean {
  if (hasComputedKeys(filter) || hasComputedKeys(value)) return inDoubt || isEqual(filter, value)
  if (filter.kind === 'mapping')
    return filter.entries.every(member =>
      fitsValue(member.value, lookUp(value, nameOf(member))?.value, inDoubt)
    )
  if (filter.kind === 'sequence')
    return filter.items.every((item, index) => fitsValue(item, itemsOf(value)[index], inDoubt))
  return (!value || value.kind === 'scalar') && equals(asValue(filter.value), asValue(value?.value ?? null))
}

/** The combinations of the axes that no `exclude` takes out, as far as `MOST_LEGS`. Nothing if that is too much work. */
function combinationsOf(
  axes: readonly Entry[],
  excluded: readonly Node[],
  inDoubt: boolean
): Leg[] | undefined {
  const legs: Leg[] = []
  let steps = 0
  const extend = (leg: readonly (readonly [string, Node])[], open: readonly Node[]): void => {
    const axis = axes[leg.length]
    const isSettled = (filter: Node): boolean =>
      axes.slice(leg.length).every(later => !lookUp(filter, nameOf(later)))
    if (
      legs.length > MOST_LEGS ||
      (steps += (1 + open.length) * axes.length) > MOST_STEPS ||
      open.some(isSettled)
    )
      return
    if (!axis) legs.push(new Map(leg))
    else
      for (const value of oneOrMany(axis.value)) {
        if (steps > MOST_STEPS) return
        const fitting = open.filter(filter => {
          const wanted = lookUp(filter, nameOf(axis))
          return !wanted || fitsValue(wanted.value, value, inDoubt)
        })
        steps += open.length
        extend([...leg, [nameOf(axis), value]], fitting)
      }
  }
  const names = new Set(axes.map(axis => nameOf(axis).toLowerCase()))
  const isOfAxes = (filter: Node): boolean =>
    entriesOf(filter).length > 0 && entriesOf(filter).every(member => names.has(nameOf(member).toLowerCase()))
  if (axes.length > MOST_LEGS) return undefined
  if (axes.length > 0) extend([], excluded.filter(isOfAxes))
  return steps > MOST_STEPS && legs.length <= MOST_LEGS ? undefined : legs
}

interface Expansion {
  /** The jobs that the axes make, without what `include` adds to them. */
  readonly combined: readonly Leg[]
  /** The entries of `include` that fit none of those, and so are jobs of their own. */
  readonly added: readonly Node[]
  /** A job of `combined`, with what `include` adds to it. */
  readonly whole: (leg: Leg) => Leg
}

/**
 * A matrix as GitHub expands it, if that can be told. An axis that is an expression counts as one value.
 * @param inDoubt Whether a filter that is or meets an expression fits: with true, this gives the fewest jobs.
 */
export function expandMatrix(matrix: Node | undefined, inDoubt: boolean): Expansion | undefined {
  if (!hasKnownAxes(matrix)) return undefined
  const [included, excluded] = [oneOrMany(get(matrix, 'include')), oneOrMany(get(matrix, 'exclude'))]
  if (included.length > 4 * MOST_LEGS || (inDoubt && excluded.some(hasComputedKeys))) return undefined
  const axes = mapping(axesOf(matrix))
  const combined = combinationsOf(axes.entries, excluded, inDoubt)
  const joins = (leg: Leg, item: Node): boolean =>
    hasComputedKeys(item)
      ? inDoubt
      : entriesOf(item).every(member => {
          const axis = lookUp(axes, nameOf(member))
          return !axis || fitsValue(member.value, leg.get(nameOf(axis)), inDoubt)
        })
  return (
    combined && {
      combined,
      added: included.filter(item => !combined.some(leg => joins(leg, item))),
      whole: leg =>
        new Map([...included.filter(item => joins(leg, item)).flatMap(item => [...byName(item)]), ...leg])
    }
  )
}

export function jobCountOf(matrix: Node | undefined, inDoubt: boolean): number | undefined {
  const expansion = expandMatrix(matrix, inDoubt)
  return expansion && expansion.combined.length + expansion.added.length
}

/**
 * The jobs that a matrix makes. Nothing if only a run can tell.
 * @param isWhole With what `include` adds to a job too, which an expression can read but no name gets appended.
 */
export function legsOf(matrix: Node, isWhole: boolean): Leg[] | undefined {
  const expansion = entriesOf(matrix).every(({ value }) => value.kind === 'sequence')
    ? expandMatrix(matrix, false)
    : undefined
  if (!expansion || expansion.combined.length > MOST_LEGS) return undefined
  const { combined, added, whole } = expansion
  return [...(isWhole ? combined.map(whole) : combined), ...added.map(byName)]
}

/** The type of the `matrix` context in a job. */
export function matrixType(job: Node | undefined): Type {
  const matrix = matrixOf(job)
  if (!matrix) return hasComputedKeys(get(job, 'strategy')) ? mapOf(ANY) : objectOf([])
  const included = oneOrMany(get(matrix, 'include'))
  if (!hasKnownAxes(matrix) || included.some(item => item.kind !== 'mapping' || hasComputedKeys(item)))
    return mapOf(ANY)
  const given = [
    ...axesOf(matrix).map(axis => ({ name: nameOf(axis), values: oneOrMany(axis.value) })),
    ...included.flatMap(entriesOf).map(member => ({ name: nameOf(member), values: [member.value] }))
  ]
  return objectOf(
    groupsOf(given, ({ name }) => name.toLowerCase()).map(group => [
      group[0].name,
      () => unionOf(group.flatMap(({ values }) => values.map(typeOfNode)))
    ])
  )
}
