import { pathRead, type Expression } from './syntax.js'
import { truthOf, type Facts } from './value.js'

/** A context whose text an expression can give. */
export interface Flow {
  readonly path: readonly string[]
  /** It goes through `toJSON`, so all that is inside it shows too. */
  readonly isWhole: boolean
}

/** `a && b` gives `a` only when that is false or empty, and `a || b` never gets to `b` when `a` holds. */
function outcomesOf(kind: 'and' | 'or', args: readonly Expression[], facts: Facts): Expression[] {
  const truths = args.map(argument => truthOf(argument, facts))
  if (kind === 'and') return truths.includes(false) ? [] : args.slice(-1)
  return args.slice(0, truths.indexOf(true) + 1 || undefined)
}

/** Of the arguments of `case`, those that it can give. */
export const branchesOf = <Item>(args: readonly Item[]): Item[] =>
  args.filter((_, index) => index % 2 === 1 || index === args.length - 1)

/** What can end up in an expression's value. A comparison, or a call such as `contains`, gives none of it. */
export function flowsOf(expression: Expression | undefined, facts: Facts): Flow[] {
  const ofAll = (all: readonly Expression[]): Flow[] => all.flatMap(one => flowsOf(one, facts))
  const path = expression && pathRead(expression)
  if (path) return [{ path, isWhole: false }]
  if (expression?.kind === 'read')
    return flowsOf(expression.base, facts).map(flow => ({ ...flow, isWhole: false }))
  if (expression?.kind === 'and' || expression?.kind === 'or')
    return ofAll(outcomesOf(expression.kind, expression.args, facts))
  if (expression?.kind !== 'call') return []
  const { name, args } = expression
  if (name === 'tojson') return ofAll(args).map(flow => ({ ...flow, isWhole: true }))
  return ofAll(name === 'case' ? branchesOf(args) : ['format', 'join', 'fromjson'].includes(name) ? args : [])
}
