import { isComputed } from '../expressions/embedded.js'
import { byCodePoint } from '../text/text.js'
import { isEqual, keyOf } from '../yaml/equal.js'
import {
  asText,
  entriesOf,
  get,
  isNull,
  mapping,
  mapScalars,
  nameOf,
  oneOrMany,
  scalar,
  sequence,
  withText,
  type Entry,
  type Node,
  type Scalar
} from '../yaml/tree.js'
import { valuesIn } from './check-names.js'
import { axesOf, expandMatrix } from './matrix.js'
import { asEventMap } from './root.js'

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

/** The values in a job's check name, in their order. */
const withValueOrder = (node: Node): Node =>
  node.kind === 'mapping'
    ? mapping([...node.entries, { key: scalar(ORDER_KEY), value: scalar(valuesIn(node).join('\n')) }])
    : node

const changeItems = (list: Node, how: (item: Node) => Node): Node =>
  list.kind === 'sequence' ? sequence(list.items.map(how)) : list

/**
 * The order of the axes shows in check names. Where there are none, the keys of `include` are the axes.
 * @param isInName GitHub appends the values to the job's name, so the order inside each of them shows too.
 */
function matrixMeaning(matrix: Node, isInName: boolean): Node {
  const axes = axesOf(matrix)
  if (axes.length === 0) {
    const ordered = (item: Node): Node =>
      withOrder(isInName ? changeEach(item, withValueOrder) : item, entriesOf(item))
    return change(matrix, 'include', list => changeItems(list, ordered))
  }
  const expansion = isInName ? expandMatrix(matrix, true) : undefined
  const shown = new Set([
    ...(expansion?.added ?? []),
    ...(expansion?.combined ?? []).flatMap(leg => [...leg.values()])
  ])
  return withOrder(
    changeEach(matrix, list => changeItems(list, item => (shown.has(item) ? withValueOrder(item) : item))),
    axes
  )
}

function needsMeaning(needs: Node): Node | undefined {
  const ids = oneOrMany(needs).map(asText)
  if (isNull(needs) || ids.includes(undefined)) return needs
  const sorted = [...new Set(ids.map(id => String(id).toLowerCase()))].sort(byCodePoint)
  return sorted.length > 0 ? sequence(sorted.map(id => scalar(id))) : undefined
}

/** The text that GitHub makes of a value under `env` or a step's `with`. It goes by the value, so `3.10` is "3.1". */
function variableText({ value }: Scalar): string | undefined {
  if (typeof value !== 'number') return String(value ?? '')
  // The runner keeps 15 digits, and has its own way to write very small and very large numbers.
  const isOrdinary =
    Object.is(value, 0) ||
    (Math.abs(value) >= 1e-4 && Math.abs(value) < 1e15 && Number(value.toPrecision(15)) === value)
  return isOrdinary ? String(value) : undefined
}

/** Line breaks at the end of a script mean nothing, unless its last character would continue the line. */
function scriptText({ value }: Scalar): string | undefined {
  if (typeof value !== 'string') return undefined
  let end = value.length
  while (value[end - 1] === '\n') end--
  return /[\\`^]/.test(value.charAt(end - 1)) ? value : value.slice(0, end)
}

/** Whether these keys of a workflow lead to a value under `env` or a step's `with`. A call's `with` keeps its types. */
export const isVariablePath = (path: readonly string[]): boolean =>
  /^(env|jobs \S+ (env|steps( parallel)* (env|with)))$/.test(path.slice(0, -1).join(' '))

const isScriptPath = (path: readonly string[]): boolean =>
  /^jobs \S+ steps( parallel)* run$/.test(path.join(' '))

/**
 * The text that a value stands for, where several spellings give the same: in a `run`, under `env` and in a step's `with`.
 * @param path The keys that lead to it from the root of its workflow.
 */
export function textMeaning(node: Scalar, path: readonly string[]): string | undefined {
  if (path.at(-1) === 'run' && isScriptPath(path)) return scriptText(node)
  return ['env', 'with'].includes(path.at(-2) ?? '') && isVariablePath(path) ? variableText(node) : undefined
}

const withTextMeanings = (tree: Node, start: string[]): Node =>
  mapScalars(
    tree,
    (node, path) => {
      const text = textMeaning(node, path)
      return text === undefined ? node : withText(node, text)
    },
    undefined,
    start
  )

export const jobMeaning = (job: Node): Node =>
  change(change(withTextMeanings(job, ['jobs', 'any']), 'needs', needsMeaning), 'strategy', strategy =>
    change(strategy, 'matrix', matrix => matrixMeaning(matrix, !isComputed(get(job, 'name'))))
  )

/** The triggers as a map, whichever of the three forms they were written in. */
export function triggersMeaning(on: Node): Node {
  const filled = changeEach(asEventMap(on), filters => (isNull(filters) ? mapping([]) : filters))
  return change(filled, 'workflow_dispatch', event =>
    change(event, 'inputs', inputs => withOrder(inputs, entriesOf(inputs)))
  )
}

export const meaningOf = (workflow: Node): Node =>
  change(
    change(change(workflow, 'on', triggersMeaning), 'env', env => withTextMeanings(env, ['env'])),
    'jobs',
    jobs => changeEach(jobs, jobMeaning)
  )

export const meansTheSame = (a: Node, b: Node): boolean => isEqual(meaningOf(a), meaningOf(b))
