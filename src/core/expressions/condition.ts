import type { Expr } from '@actions/expressions'
import { Binary, FunctionCall, Grouping, Literal, Logical, Unary } from '@actions/expressions/ast'
import { TokenType } from '@actions/expressions/lexer'
import { truthy } from '@actions/expressions/result'
import { asScalar, find, type Node, type Scalar } from '../yaml/tree.js'
import { embeddedIn } from './embedded.js'
import { lexemesOf } from './reads.js'
import { parseExpression, pathRead } from './syntax.js'

const STATUS_FUNCTIONS = ['success', 'failure', 'cancelled', 'always']

/** A job's `if`, as the one expression that GitHub makes of it. */
export interface Condition {
  readonly key: Scalar
  readonly node: Scalar
  readonly expression: string
  readonly tree: Expr | undefined
  /** Without a status function, GitHub adds `success() &&`. */
  readonly callsStatus: boolean
}

function expressionOf(text: string): string {
  const embedded = embeddedIn(text)
  const inner = embedded.map(({ start, end }) => text.slice(start, end).trim())
  const literals = [...embedded, undefined].map((one, index) =>
    text.slice((embedded[index - 1]?.end ?? -2) + 2, one && one.start - 3)
  )
  if (inner.length === 0) return text.trim()
  if (inner.length === 1 && literals.join('').trim() === '') return inner.join('')
  const template = literals.map(
    (literal, index) => literal.replace(/['{}]/g, '$&$&') + (index < inner.length ? `{${index}}` : '')
  )
  return `format('${template.join('')}', ${inner.join(', ')})`
}

export function conditionOf(job: Node): Condition | undefined {
  const member = find(job, 'if')
  const node = asScalar(member?.value)
  const expression = node ? expressionOf(String(node.value)) : ''
  if (!member || !node || expression === '') return undefined
  const callsStatus = lexemesOf(expression, { start: 0, end: expression.length }).some(
    ({ type, text }, index, all) =>
      type === TokenType.IDENTIFIER &&
      STATUS_FUNCTIONS.includes(text.toLowerCase()) &&
      all[index + 1]?.type === TokenType.LEFT_PAREN
  )
  return { key: member.key, node, expression, tree: parseExpression(expression), callsStatus }
}

/** What is known of a run in which nothing failed or was cancelled. */
export interface Facts {
  /** What `success()` gives: false after a skip. */
  readonly success: boolean | undefined
  /** A context's value as text in lower case, if that is known; or known when compared with `other`. */
  readonly known?: (path: string, other?: string) => string | undefined
}

function knownText(expression: Expr, facts: Facts, other?: string): string | undefined {
  if (expression instanceof Literal) return expression.literal.coerceString().toLowerCase()
  const path = pathRead(expression)
  return path && facts.known?.(path.join('.'), other)
}

function truthOfCall({ functionName, args }: FunctionCall, facts: Facts): boolean | undefined {
  const name = functionName.lexeme.toLowerCase()
  if (STATUS_FUNCTIONS.includes(name)) return name === 'success' ? facts.success : name === 'always'
  const [whole, part] = args.map(argument => knownText(argument, facts))
  if (whole === undefined || part === undefined) return undefined
  return {
    contains: whole.includes(part),
    startswith: whole.startsWith(part),
    endswith: whole.endsWith(part)
  }[name]
}

/** Whether a condition holds; nothing when that depends on more than the facts. */
export function truthOf(expression: Expr | undefined, facts: Facts): boolean | undefined {
  if (expression instanceof Grouping) return truthOf(expression.group, facts)
  if (expression instanceof Literal) return truthy(expression.literal)
  if (expression instanceof Unary) {
    const inner = truthOf(expression.expr, facts)
    return inner === undefined ? undefined : !inner
  }
  if (expression instanceof Logical) {
    const deciding = expression.operator.type === TokenType.OR
    const truths = expression.args.map(argument => truthOf(argument, facts))
    return truths.includes(deciding) ? deciding : truths.includes(undefined) ? undefined : !deciding
  }
  if (expression instanceof FunctionCall) return truthOfCall(expression, facts)
  const text = expression && knownText(expression, facts)
  if (text !== undefined) return text !== '' && text !== 'false'
  if (!(expression instanceof Binary) || !['==', '!='].includes(expression.operator.lexeme)) return undefined
  const left = knownText(expression.left, facts, knownText(expression.right, facts))
  const right = knownText(expression.right, facts, left)
  return left === undefined || right === undefined
    ? undefined
    : (left === right) === (expression.operator.lexeme === '==')
}

/** Whether it can skip its job though all before it succeeded. `always()` and `!cancelled()` cannot. */
export const maySkip = (condition: Condition | undefined): condition is Condition =>
  condition !== undefined && truthOf(condition.tree, { success: true }) !== true
