import { embeddedIn } from '../../expressions/embedded.js'
import { flowsOf, type Flow } from '../../expressions/flow.js'
import { parseExpression } from '../../expressions/syntax.js'
import type { Facts } from '../../expressions/value.js'
import { isPresent, memoized, uniqueBy } from '../../text/collections.js'
import { asText, type Node } from '../../yaml/tree.js'
import { variableIn, type Step } from '../subject.js'

/** One `${{ }}` of a value, braces included, and the contexts whose text it can give. */
export interface Interpolation {
  readonly start: number
  readonly end: number
  readonly sources: readonly Flow[]
}

/** Variables of variables multiply, and no real one reads more. */
const MOST_SOURCES = 100

const ANY_RUN: Facts = { success: undefined }

const distinct = (sources: readonly Flow[]): Flow[] =>
  uniqueBy(sources, ({ path, isWhole }) => `${path.join('.')} ${String(isWhole)}`)

/** `${{ env.TITLE }}` gives whatever `TITLE` was set to, so variables are followed through `scopes`. */
export function interpolationsIn(
  node: Node | undefined,
  scopes: Step['scopes'],
  facts = ANY_RUN
): Interpolation[] {
  const text = asText(node) ?? ''
  return embeddedIn(text).map(({ start, end }) => {
    const direct = distinct(flowsOf(parseExpression(text.slice(start, end)), facts))
    const sources = direct.flatMap(source => {
      const [context, name] = source.path
      const variable = context === 'env' && name !== undefined ? variableIn(scopes, name) : undefined
      return variable ? sourcesIn(variable.value, variable.outer, facts) : source
    })
    return { start: start - 3, end: end + 2, sources }
  })
}

/** A script may read one variable thousands of times. What that gives depends on the scope outside it. */
const answers = memoized<Facts, (node: Node) => Map<Node | undefined, Flow[]>>(() =>
  memoized(() => new Map())
)

export function sourcesIn(node: Node | undefined, scopes: Step['scopes'], facts = ANY_RUN): Flow[] {
  const known = node && scopes.length < 3 ? answers(facts)(node) : undefined
  const nearest = scopes.find(isPresent)
  const sources =
    known?.get(nearest) ??
    distinct(interpolationsIn(node, scopes, facts).flatMap(one => one.sources)).slice(0, MOST_SOURCES)
  known?.set(nearest, sources)
  return sources
}

export const isSecret = ({ path }: Flow): boolean => path[0] === 'secrets' && path.length > 1

/** Whether a path is the pattern, or leads to it. In the pattern, `*` is any item of a list. */
export const startsAs = (path: readonly string[], pattern: readonly string[]): boolean =>
  path.length <= pattern.length &&
  path.every((name, index) => name === pattern[index] || pattern[index] === '*')
