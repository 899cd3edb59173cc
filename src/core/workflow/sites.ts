import { analyse, type Analysis, type Scope } from '../expressions/analysis.js'
import { expressionsIn, isComputed, isCondition } from '../expressions/embedded.js'
import { parseExpression, type Expression, type Word } from '../expressions/syntax.js'
import type { Span } from '../text/source-file.js'
import { locate } from '../yaml/locate.js'
import { textOf, type Mapping, type Node, type Scalar } from '../yaml/tree.js'
import { stepsOf } from './steps.js'

/** One `${{ }}`, or a bare condition. */
export interface AnalysedSite extends Analysis {
  readonly tree: Expression
  /** Where a word of it stands in the sources. */
  readonly at: (word?: Word) => Span
}

/** A value or a key that holds expressions. */
export interface ExpressionSite {
  readonly node: Scalar
  /** The keys that lead to it, from its job or from the root, with `[]` for a list's item. A step's start at `steps`. */
  readonly path: readonly string[]
  readonly isCondition: boolean
  /** It is one expression and no text, so it keeps its type. */
  readonly isWhole: boolean
  /** Without those that are broken. */
  readonly expressions: readonly AnalysedSite[]
}

function siteAt(node: Scalar, path: readonly string[], scope: Scope): ExpressionSite {
  const text = textOf(node)
  const mayBeBare = isCondition(path)
  const embedded = expressionsIn(text, mayBeBare)
  const expressions = embedded.flatMap(({ start, end }) => {
    const tree = parseExpression(text.slice(start, end))
    const at = (word?: Word): Span =>
      word
        ? locate(node, start + word.start, start + word.end)
        : locate(node, Math.max(0, start - 3), end + 2)
    return tree ? { ...analyse(tree, scope), tree, at } : []
  })
  const [first] = embedded
  const isWhole = embedded.length === 1 && !!first && first.start <= 3 && first.end >= text.length - 2
  return { node, path: [...path], isCondition: mayBeBare, isWhole, expressions }
}

/** Every expression of a job, or of a workflow's other keys, each analysed in the scope that it has. */
export function sitesIn(body: Mapping, scopeAt: (place: number) => Scope): ExpressionSite[] {
  const sites: ExpressionSite[] = []
  const visit = (node: Node, path: string[], place: number): void => {
    if (node.kind === 'scalar') {
      if (typeof node.value === 'string' && (node.value.includes('${{') || isCondition(path)))
        sites.push(siteAt(node, path, scopeAt(place)))
    } else if (node.kind === 'sequence') node.items.forEach(item => visit(item, [...path, '[]'], place))
    else
      node.entries.forEach(({ key, value }) => {
        if (isComputed(key)) sites.push(siteAt(key, [...path, '?'], scopeAt(place)))
        path.push(textOf(key))
        if (path[0] !== 'steps' || (path.length > 1 && path[1] !== 'parallel')) visit(value, path, place)
        path.pop()
      })
  }
  visit(body, [], Infinity)
  stepsOf(body).forEach((step, place) => visit(step, ['steps'], place))
  return sites
}
