import { data, Evaluator, wellKnownFunctions } from '@actions/expressions'
import { Binary, Literal } from '@actions/expressions/ast'
import { truthy } from '@actions/expressions/result'
import { isPresent } from '../text/collections.js'
import type { ScalarValue } from '../yaml/tree.js'
import { pathRead, type Expression } from './syntax.js'

export type Value = data.ExpressionData

export const STATUS_FUNCTIONS = ['success', 'failure', 'cancelled', 'always']

/** What is known of a run in which nothing failed or was cancelled. */
export interface Facts {
  /** What `success()` gives: false after a skip. */
  readonly success: boolean | undefined
  /** What a path in lower case reads, if that is known; or known when compared with `other`. */
  readonly known?: (path: string, other?: string) => ScalarValue | undefined
}

export const ANY_RUN: Facts = { success: undefined }

export function asValue(value: ScalarValue): Value {
  if (value === null) return new data.Null()
  if (typeof value === 'string') return new data.StringData(value)
  return typeof value === 'number' ? new data.NumberData(value) : new data.BooleanData(value)
}

const asKnown = (value: ScalarValue | undefined): Value | undefined =>
  value === undefined ? undefined : asValue(value)

function valueOfCall(name: string, args: readonly Expression[], facts: Facts): Value | undefined {
  if (STATUS_FUNCTIONS.includes(name)) return asKnown(name === 'success' ? facts.success : name === 'always')
  const values = args.map(argument => knownValue(argument, facts))
  try {
    // Calls of `format` inside each other could fill the memory.
    const isSmall = values.every(isPresent) && values.every(value => value.coerceString().length < 1000)
    return isSmall && Object.hasOwn(wellKnownFunctions, name)
      ? wellKnownFunctions[name]?.call(...values)
      : undefined
  } catch {
    return undefined
  }
}

/** An expression's value, where the facts settle it. GitHub's own code does each comparison and call. */
export function knownValue(expression: Expression, facts: Facts, other?: Value): Value | undefined {
  switch (expression.kind) {
    case 'literal':
      return expression.value
    case 'read': {
      const path = facts.known && pathRead(expression)
      return path && asKnown(facts.known(path.join('.'), other?.coerceString()))
    }
    case 'call':
      return valueOfCall(expression.name, expression.args, facts)
    case 'compare': {
      const { operator, args } = expression
      const second = knownValue(args[1], facts)
      const left = knownValue(args[0], facts, second)
      const right = second ?? (args[1].kind === 'read' ? knownValue(args[1], facts, left) : undefined)
      if (!left || !right) return undefined
      const comparison = new Binary(new Literal(left, operator), operator, new Literal(right, operator))
      return new Evaluator(comparison, new data.Dictionary()).evaluate()
    }
    case 'not':
      return asKnown(truthOf(expression, facts))
    default: {
      let value: Value | undefined
      for (const argument of expression.args) {
        value = knownValue(argument, facts)
        if (!value || truthy(value) === (expression.kind === 'or')) break
      }
      return value
    }
  }
}

/** Whether a condition holds; nothing when that depends on more than the facts. */
export function truthOf(expression: Expression | undefined, facts: Facts): boolean | undefined {
  if (expression?.kind === 'not' || expression?.kind === 'and' || expression?.kind === 'or') {
    const truths = expression.args.map(argument => truthOf(argument, facts))
    if (expression.kind === 'not') return truths[0] === undefined ? undefined : !truths[0]
    const deciding = expression.kind === 'or'
    return truths.includes(deciding) ? deciding : truths.includes(undefined) ? undefined : !deciding
  }
  const value = expression && knownValue(expression, facts)
  return value && truthy(value)
}
