import { equals } from '@actions/expressions/result'
import { suggest } from '../../diagnostics/suggest.js'
import type { Analysis } from '../../expressions/analysis.js'
import { nodesIn, pathRead, spelt, type Expression } from '../../expressions/syntax.js'
import { isCollection, kindInWords, valuesOf } from '../../expressions/types.js'
import { asValue } from '../../expressions/value.js'
import { SEPARATOR } from '../../sources/ids.js'
import { clip, quote } from '../../text/text.js'
import type { PartRule } from '../subject.js'

/** Why a comparison always gives the same answer, and what to do. */
function faultOfPair(
  side: Expression,
  other: Expression,
  typeOf: Analysis['typeOf']
): [string, string] | undefined {
  const [type, otherType] = [typeOf(side), typeOf(other)]
  const subject = side.kind === 'read' ? clip(spelt(side), 100) : 'one side'
  if (
    isCollection(type) &&
    ['string', 'number', 'boolean'].includes(otherType.kind) &&
    other.word.text !== "''"
  )
    return [
      `${subject} is ${kindInWords(type.kind)}, which never equals ${kindInWords(otherType.kind)}`,
      type.kind === 'array' ? 'use contains(…)' : 'compare one of its keys'
    ]
  if (other.kind !== 'literal' || otherType.kind === 'null' || other.value.coerceString() === '')
    return undefined
  const text = other.value.coerceString()
  // Values of two types are compared as numbers, and "true" is none.
  if (type.kind === 'boolean' && otherType.kind === 'string' && Number.isNaN(other.value.number()))
    return [`${subject} is a boolean, which never equals the text ${quote(text)}`, 'remove the quotes']
  if (
    side.kind === 'read' &&
    type.kind === 'string' &&
    !type.values &&
    otherType.kind === 'boolean' &&
    text === 'true'
  )
    return [`${subject} is text, and the text "true" never equals the boolean`, "write 'true', in quotes"]
  if (pathRead(side)?.join('.') === 'github.event_name' && /[- ]/.test(text))
    return [`no event is called ${quote(text)}`, `did you mean ${quote(text.replace(/[- ]/g, '_'))}?`]
  const values = type.kind === 'string' && type.isFixed ? type.values : undefined
  if (!values || values.some(value => equals(asValue(value), other.value))) return undefined
  return [
    `${subject} is never ${otherType.kind === 'string' ? quote(text) : `${kindInWords(otherType.kind)}: it is text`}`,
    suggest(text, values.map(String), values.length > 1 ? 'its values are' : 'it is always')
  ]
}

export const neverEqual: PartRule = ({ expressions }, _, report) => {
  for (const { tree, typeOf, at } of expressions)
    for (const part of nodesIn(tree)) {
      if (part.kind !== 'compare') continue
      const [left, right] = part.args
      const isOrder = !['==', '!='].includes(part.word.text)
      if (isOrder && !part.args.some(one => isCollection(typeOf(one)))) continue
      // Steps that several jobs share through an anchor tell them apart by `github.job`.
      const isJob = part.args.some(one => pathRead(one)?.join('.') === 'github.job')
      const [message, hint = ''] = faultOfPair(left, right, typeOf) ?? faultOfPair(right, left, typeOf) ?? []
      const isRenamed = part.args.some(
        one =>
          one.kind === 'literal' &&
          part.args.some(side =>
            String(valuesOf(typeOf(side))?.[0]).endsWith(SEPARATOR + one.value.coerceString())
          )
      )
      if (message !== undefined && (!isJob || isRenamed))
        report({ code: 'never-equal', at: at(part.word), message, hint })
    }
}
