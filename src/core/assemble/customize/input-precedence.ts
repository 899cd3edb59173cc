import type { Report } from '../../diagnostics/problem.js'
import { expressionsIn, isCondition } from '../../expressions/embedded.js'
import { parseExpression, spelt, type Expression } from '../../expressions/syntax.js'
import { clip, oneLine, quote } from '../../text/text.js'
import { eachScalar, textOf, type Node, type Scalar } from '../../yaml/tree.js'

/** An input's value, and where it starts in the text that it was put into. */
interface Insertion {
  readonly start: number
  readonly value: Scalar
  /** The scalar with the reference. */
  readonly template: Scalar
}

/** The pieces of a filled text alternate between the template and a value, which may have been filled in itself. */
const insertionsIn = ({ pieces = [] }: Scalar, offset = 0): Insertion[] =>
  pieces.flatMap(({ start, source: value }, index) => {
    const template = index % 2 === 1 ? pieces[index - 1]?.source : undefined
    return template
      ? [{ start: offset + start, value, template }, ...insertionsIn(value, offset + start)]
      : []
  })

/** The same text for `a && (b && c)` and `a && b && c`. */
function groupingOf(tree: Expression): string {
  const operands = (part: Expression, kind: 'and' | 'or'): string[] =>
    part.kind === kind ? part.args.flatMap(arg => operands(arg, kind)) : [groupingOf(part)]
  return spelt(tree, part =>
    part.kind === 'and' || part.kind === 'or'
      ? `${part.kind}(${operands(part, part.kind).join()})`
      : undefined
  )
}

/** Whether an expression would mean something else with parentheses around a stretch of it. */
function isTornApart(expression: string, start: number, end: number): boolean {
  const [head, inner, tail] = [
    expression.slice(0, start),
    expression.slice(start, end),
    expression.slice(end)
  ]
  const isInString = head.split("'").length % 2 === 0
  if (isInString || !/[&|=<>]/.test(inner)) return false
  const [plain, grouped] = [expression, `${head}(${inner})${tail}`].map(parseExpression)
  return !!plain && !!grouped && groupingOf(plain) !== groupingOf(grouped)
}

/** Each insertion has its expression parsed again, so the number that is tried in one value is bounded. */
const MOST_TRIED = 50

/** An input goes in as text, so `a && $[[ inputs.when ]]` with `b || c` is true whenever `c` is. */
export function warnOfTornInputs(holder: Node, report: Report): void {
  eachScalar(holder, (node, path) => {
    if (!node.pieces) return
    const text = textOf(node)
    const expressions = expressionsIn(text, isCondition(path))
    for (const { start, value, template } of insertionsIn(node).slice(0, MOST_TRIED)) {
      const end = start + textOf(value).length
      const around = expressions.find(one => one.start <= start && end <= one.end)
      if (
        around &&
        isTornApart(text.slice(around.start, around.end), start - around.start, end - around.start)
      )
        report({
          code: 'input-precedence',
          at: template.span,
          message: `the input's value ${quote(oneLine(clip(textOf(value), 80)))} is split up in this expression: the operator next to it applies to only a part of the value`,
          related: [{ at: value.span, message: 'the value is given here' }],
          hint: 'put parentheses around the reference to the input, or around its value'
        })
    }
  })
}
