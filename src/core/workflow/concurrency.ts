import { asOneExpression, isComputed } from '../expressions/embedded.js'
import { parseExpression, spelt } from '../expressions/syntax.js'
import { asScalar, get, textOf, type Node, type Scalar } from '../yaml/tree.js'

/** The concurrency group of a workflow or a job, in either of its two forms. */
export const groupOf = (holder: Node): Scalar | undefined =>
  asScalar(get(holder, 'concurrency', 'group') ?? get(holder, 'concurrency'))

/** Equal for two groups that differ only in spacing or in letter case, which GitHub ignores. */
export function groupKey(group: Scalar): string {
  const text = asOneExpression(textOf(group))
  const tree = isComputed(group) ? parseExpression(text) : undefined
  return tree ? spelt(tree) : text.toLowerCase()
}
