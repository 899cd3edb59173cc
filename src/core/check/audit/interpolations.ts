import { embeddedIn } from '../../expressions/embedded.js'
import { flowsOf, type Flow } from '../../expressions/flow.js'
import { parseExpression } from '../../expressions/syntax.js'
import { ANY_RUN, type Facts } from '../../expressions/value.js'
import { isPresent, memoized, uniqueBy } from '../../text/collections.js'
import { asText, type Node } from '../../yaml/tree.js'
import { variableIn, type Step } from '../subject.js'

/** One `${{ }}` of a value, braces included, and the contexts whose text it can give. */
interface Interpolation {
  readonly start: number
  readonly end: number
  readonly flows: readonly Flow[]
}

/** Variables of variables multiply, and no real one reads more. */
const MOST_FLOWS = 100

const distinct = (flows: readonly Flow[]): Flow[] =>
  uniqueBy(flows, ({ path, isWhole }) => `${path.join('.')} ${String(isWhole)}`)

/** `${{ env.TITLE }}` gives whatever `TITLE` was set to, so variables are followed through `envs`. */
export function interpolationsIn(
  node: Node | undefined,
  envs: Step['envs'],
  facts = ANY_RUN
): Interpolation[] {
  const text = asText(node) ?? ''
  return embeddedIn(text).map(({ start, end }) => {
    const direct = distinct(flowsOf(parseExpression(text.slice(start, end)), facts))
    const flows = direct.flatMap(flow => {
      const [context, name] = flow.path
      const variable = context === 'env' && name !== undefined ? variableIn(envs, name) : undefined
      return variable ? flowsIn(variable.value, variable.outer, facts) : flow
    })
    return { start: start - 3, end: end + 2, flows }
  })
}

/** A script may read one variable thousands of times. What that gives depends on the `env` outside it. */
const answers = memoized<Facts, (node: Node) => Map<Node | undefined, Flow[]>>(() =>
  memoized(() => new Map())
)

export function flowsIn(node: Node | undefined, envs: Step['envs'], facts = ANY_RUN): Flow[] {
  const known = node && envs.length < 3 ? answers(facts)(node) : undefined
  const nearest = envs.find(isPresent)
  const flows =
    known?.get(nearest) ??
    distinct(interpolationsIn(node, envs, facts).flatMap(one => one.flows)).slice(0, MOST_FLOWS)
  known?.set(nearest, flows)
  return flows
}

export const isSecret = ({ path }: Flow): boolean => path[0] === 'secrets' && path.length > 1

/** Whether a path is the pattern, or leads to it. In the pattern, `*` is any item of a list. */
export const startsAs = (path: readonly string[], pattern: readonly string[]): boolean =>
  path.length <= pattern.length &&
  path.every((name, index) => name === pattern[index] || pattern[index] === '*')
