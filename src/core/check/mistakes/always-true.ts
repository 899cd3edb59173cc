import type { Analysis } from '../../expressions/analysis.js'
import { embeddedIn, piecesAround } from '../../expressions/embedded.js'
import type { Expression } from '../../expressions/syntax.js'
import { valuesOf } from '../../expressions/types.js'
import { isPresent } from '../../text/collections.js'
import { textOf } from '../../yaml/tree.js'
import type { PartRule } from '../subject.js'

const WHOLE = 'put the whole condition inside one ${{ }}, or use none'

const isChoice = ({ args }: { args: readonly Expression[] }): boolean => args.at(-1)?.kind === 'literal'

/** Why a part of a condition holds whatever it seems to test, and what to do. */
function faultIn(
  part: Expression,
  typeOf: Analysis['typeOf'],
  isAlone: boolean
): [Expression, string, string] | undefined {
  if (part.kind === 'and' || part.kind === 'or' || part.kind === 'not')
    return (
      part.args
        // In `a && 'x' || ''`, the text stands for true.
        .flatMap(one =>
          part.kind === 'or' && one.kind === 'and' && one.args.at(-1)?.kind === 'literal' && isChoice(part)
            ? one.args.slice(0, -1)
            : one
        )
        .map(one => faultIn(one, typeOf, false))
        .find(isPresent)
    )
  const type = typeOf(part)
  if (
    part.kind === 'literal' &&
    type.kind === 'string' &&
    part.value.coerceString() !== '' &&
    (!isAlone || /[=!&|(]/.test(part.word.text))
  )
    return [
      part,
      'this is text, which is always true',
      isAlone ? 'remove the quotes' : "compare each side in full, as in a == 'x' || a == 'y'"
    ]
  if (part.kind === 'read' && valuesOf(type)?.includes('false'))
    return [part, 'this is text, so it is true even when it is "false"', "compare the value, as in == 'true'"]
  if (part.kind === 'read' && type.kind === 'string' && type.isFixed)
    return [
      part,
      'this is text that is never empty, so it is always true',
      `compare the value, as in == '${String(type.values?.[0])}'`
    ]
  const [template] = part.kind === 'call' && part.name === 'format' ? part.args : []
  return template?.kind === 'literal' && template.value.coerceString().replace(/\{\d+\}/g, '') !== ''
    ? [
        part,
        'this expression produces text, which is always true',
        'compare the result with something, or write the condition itself'
      ]
    : undefined
}

export const alwaysTrue: PartRule = ({ job, sites }, _, report) => {
  for (const { node, path, isWhole, expressions } of sites.filter(site => site.isCondition)) {
    const text = textOf(node)
    const around = piecesAround(text, embeddedIn(text)).join('')
    // A guard takes in the expression without the space around it.
    const isTrimmed = job?.guard && path.length === 1 && expressions.length === 1 && around.trim() === ''
    const [first] = expressions
    if (!first) continue
    if (isWhole || isTrimmed) {
      const [part, message = '', hint = ''] = faultIn(first.tree, first.typeOf, true) ?? []
      if (part) report({ code: 'always-true', at: first.at(part.word), message, hint })
    } else if (around !== '' || expressions.some(({ tree, typeOf }) => typeOf(tree).kind === 'boolean'))
      report({
        code: 'always-true',
        at: node.span,
        message: `this condition is always true: ${around.trim() === '' && around !== '' ? 'the space or line break' : 'what is written'} outside \${{ }} turns the whole condition into text`,
        hint:
          node.pieces && node.span.inputs
            ? 'give the input its expression without ${{ }}'
            : expressions.length === 1 && around.trim() === ''
              ? 'remove the ${{ }}, or write ">-" for the block'
              : WHOLE
      })
  }
}
