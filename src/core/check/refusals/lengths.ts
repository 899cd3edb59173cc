import { asOneExpression, embeddedIn } from '../../expressions/embedded.js'
import { MAX_EXPRESSION_LENGTH } from '../../text/limits.js'
import { digits } from '../../text/text.js'
import { textOf } from '../../yaml/tree.js'
import type { PartRule } from '../subject.js'
import { refused } from './refusal.js'

/** GitHub turns text that holds any expression into one `format(…)` call, which has the limit. Its parser checks each alone. */
export const longExpressions: PartRule = ({ sites }, _, report) => {
  for (const { node, isWhole } of sites) {
    const text = textOf(node)
    if (isWhole || text.length * 2 < MAX_EXPRESSION_LENGTH) continue
    const { length } = asOneExpression(text)
    if (
      length > MAX_EXPRESSION_LENGTH &&
      embeddedIn(text).every(({ start, end }) => end - start <= MAX_EXPRESSION_LENGTH)
    )
      report(
        refused(
          node,
          `text that holds an expression may have at most ${digits(MAX_EXPRESSION_LENGTH)} characters, and this has ${digits(length)}, since each quote and brace counts twice`,
          'pass the expressions through "env", or move the script to a file'
        )
      )
  }
}
