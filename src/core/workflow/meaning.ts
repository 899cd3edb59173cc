import { byCodePoint } from '../text/text.js'
import { isEqual, keyOf } from '../yaml/equal.js'
import {
  asText,
  BLANK,
  entriesOf,
  isNull,
  mapping,
  nameOf,
  oneOrMany,
  scalar,
  sequence,
  type Entry,
  type Node
} from '../yaml/tree.js'
import { MATRIX_FILTERS } from './matrix.js'

// A workflow's meaning is its tree with each free choice of form made one way. Two workflows mean the
// same when those trees are equal, the order of keys aside.

function change(node: Node, name: string, how: (value: Node) => Node | undefined): Node {
  if (node.kind !== 'mapping') return node
  const entries = node.entries.flatMap(member => {
    const value = nameOf(member) === name ? how(member.value) : member.value
    return value ? [{ key: member.key, value }] : []
  })
  return { ...node, entries }
}

const changeEach = (node: Node, how: (value: Node) => Node): Node =>
  node.kind === 'mapping' ? mapping(node.entries.map(({ key, value }) => ({ key, value: how(value) }))) : node

export const ORDER_KEY = '\0order'

/** Makes the order of a map's keys count, by adding it under a key that no workflow has. */
const withOrder = (node: Node, order: readonly Entry[]): Node =>
  node.kind === 'mapping'
    ? mapping([
        ...node.entries,
        { key: scalar(ORDER_KEY), value: sequence(order.map(keyOf).map(key => scalar(key))) }
      ])
    : node

/** The order of the axes shows in check names. Where there are none, the keys of `include` are the axes. */
function matrixMeaning(matrix: Node): Node {
  const axes = entriesOf(matrix).filter(member => !MATRIX_FILTERS.includes(nameOf(member)))
  if (axes.length > 0) return withOrder(matrix, axes)
  return change(matrix, 'include', list =>
    list.kind === 'sequence' ? sequence(list.items.map(item => withOrder(item, entriesOf(item)))) : list
  )
}

function needsMeaning(needs: Node): Node | undefined {
  const ids = oneOrMany(needs).map(asText)
  if (isNull(needs) || ids.includes(undefined)) return needs
  const sorted = [...new Set(ids.map(id => String(id).toLowerCase()))].sort(byCodePoint)
  return sorted.length > 0 ? sequence(sorted.map(id => scalar(id))) : undefined
}

export const jobMeaning = (job: Node): Node =>
  change(change(job, 'needs', needsMeaning), 'strategy', strategy =>
    change(strategy, 'matrix', matrixMeaning)
  )

/** The triggers as a map, whichever of the three forms they were written in. */
export function triggersMeaning(on: Node): Node {
  const names = oneOrMany(on).flatMap(item => (item.kind === 'scalar' ? [{ key: item, value: BLANK }] : []))
  const events = on.kind !== 'mapping' && names.length === oneOrMany(on).length ? mapping(names) : on
  const filled = changeEach(events, filters => (isNull(filters) ? mapping([]) : filters))
  return change(filled, 'workflow_dispatch', event =>
    change(event, 'inputs', inputs => withOrder(inputs, entriesOf(inputs)))
  )
}

const meaningOf = (workflow: Node): Node =>
  change(change(workflow, 'on', triggersMeaning), 'jobs', jobs => changeEach(jobs, jobMeaning))

export const meansTheSame = (a: Node, b: Node): boolean => isEqual(meaningOf(a), meaningOf(b))
