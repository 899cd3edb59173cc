import { asScalar, find, get, type Node, type Scalar } from '../yaml/tree.js'
import { asOneExpression, embeddedIn } from './embedded.js'
import { nodesIn, parseExpression, type Expression } from './syntax.js'
import { STATUS_FUNCTIONS, truthOf } from './value.js'

/** The `if` of a job or a step, as one expression. */
export interface Condition {
  readonly key: Scalar
  readonly node: Scalar
  readonly expression: string
  readonly tree: Expression | undefined
  /** Without a status function, GitHub adds `success() &&`. */
  readonly callsStatus: boolean
}

export function conditionOf(holder: Node): Condition | undefined {
  const member = find(holder, 'if')
  const node = asScalar(member?.value)
  const text = node ? String(node.value) : ''
  // Space around one expression is never meant as text.
  const isPadded = embeddedIn(text).length === 1 && /^\$\{\{[^]*\}\}$/.test(text.trim())
  const expression = asOneExpression(isPadded ? text.trim() : text)
  if (!member || !node || expression === '') return undefined
  const tree = parseExpression(expression)
  const callsStatus =
    !!tree && nodesIn(tree).some(one => one.kind === 'call' && STATUS_FUNCTIONS.includes(one.name))
  return { key: member.key, node, expression, tree, callsStatus }
}

/** An `if` that GitHub refuses, and that gives no condition: a map, a list or an empty `${{ }}`. */
export function hasMisshapenIf(holder: Node): boolean {
  const node = get(holder, 'if')
  return !!node && (node.kind !== 'scalar' || /^\s*\$\{\{\s*\}\}\s*$/.test(String(node.value)))
}

/** Whether it can skip its job though all before it succeeded. `always()` and `!cancelled()` cannot. */
export const maySkip = (condition: Condition | undefined): condition is Condition =>
  condition !== undefined && truthOf(condition.tree, { success: true }) !== true
