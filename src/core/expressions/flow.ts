import type { Expr } from '@actions/expressions'
import { FunctionCall, Grouping, IndexAccess, Logical } from '@actions/expressions/ast'
import { TokenType } from '@actions/expressions/lexer'
import { truthOf, type Facts } from './condition.js'
import { pathRead } from './syntax.js'

/** A context whose text an expression can give. */
export interface Flow {
  readonly path: readonly string[]
  /** It goes through `toJSON`, so all that is inside it shows too. */
  readonly isWhole: boolean
}

/** `a && b` gives `a` only when that is false or empty, and `a || b` never gets to `b` when `a` holds. */
function outcomesOf({ operator, args }: Logical, facts: Facts): Expr[] {
  const truths = args.map(argument => truthOf(argument, facts))
  if (operator.type === TokenType.AND) return truths.includes(false) ? [] : args.slice(-1)
  return args.slice(0, truths.indexOf(true) + 1 || undefined)
}

/** What can end up in an expression's value. A comparison, or a call such as `contains`, gives none of it. */
export function flowsOf(expression: Expr | undefined, facts: Facts): Flow[] {
  const ofAll = (all: readonly Expr[]): Flow[] => all.flatMap(one => flowsOf(one, facts))
  const path = expression && pathRead(expression)
  if (path) return [{ path, isWhole: false }]
  if (expression instanceof Grouping) return ofAll([expression.group])
  if (expression instanceof IndexAccess)
    return ofAll([expression.expr]).map(source => ({ ...source, isWhole: false }))
  if (expression instanceof Logical) return ofAll(outcomesOf(expression, facts))
  if (!(expression instanceof FunctionCall)) return []
  const { args } = expression
  switch (expression.functionName.lexeme.toLowerCase()) {
    case 'tojson':
      return ofAll(args).map(source => ({ ...source, isWhole: true }))
    case 'format':
    case 'join':
    case 'fromjson':
      return ofAll(args)
    case 'case':
      return ofAll(args.filter((_, index) => index % 2 === 1 || index === args.length - 1))
    default:
      return []
  }
}
