import { isEqual } from '../yaml/equal.js'
import { byName, entriesOf, get, itemsOf, nameOf, omit, type Node } from '../yaml/tree.js'

/** The keys of a matrix that are not axes. */
export const MATRIX_FILTERS = ['include', 'exclude']

export type Leg = ReadonlyMap<string, Node>

const MOST_LEGS = 512

/** A filter's map need only give some of a value's keys. */
const isPartOf = (filter: Node, value: Node | undefined): boolean =>
  filter.kind === 'mapping'
    ? filter.entries.every(member => isPartOf(member.value, get(value, nameOf(member))))
    : isEqual(filter, value)

const fits = (leg: Leg, filter: Node, keys: (key: string) => boolean): boolean =>
  entriesOf(filter).every(member => !keys(nameOf(member)) || isPartOf(member.value, leg.get(nameOf(member))))

/**
 * The jobs that a matrix makes. Nothing if only a run can tell.
 * @param isWhole With what `include` adds to a job too, which an expression can read but no name gets appended.
 */
export function legsOf(matrix: Node, isWhole: boolean): Leg[] | undefined {
  if (matrix.kind !== 'mapping' || matrix.entries.some(({ value }) => value.kind !== 'sequence'))
    return undefined
  const axes = byName(omit(matrix, ...MATRIX_FILTERS))
  let legs: Leg[] = axes.size > 0 ? [new Map()] : []
  for (const [name, values] of axes) {
    if (legs.length * itemsOf(values).length > MOST_LEGS) return undefined
    legs = legs.flatMap(leg => itemsOf(values).map(value => new Map([...leg, [name, value]])))
  }
  const [included, excluded] = [itemsOf(get(matrix, 'include')), itemsOf(get(matrix, 'exclude'))]
  if (included.length + excluded.length > MOST_LEGS) return undefined
  const kept = legs.filter(leg => !excluded.some(filter => fits(leg, filter, () => true)))
  const joins = (leg: Leg, item: Node): boolean => fits(leg, item, key => axes.has(key))
  const whole = (leg: Leg): Leg =>
    new Map([...included.filter(item => joins(leg, item)).flatMap(item => [...byName(item)]), ...leg])
  return [
    ...(isWhole ? kept.map(whole) : kept),
    ...included.filter(item => !kept.some(leg => joins(leg, item))).map(byName)
  ]
}
