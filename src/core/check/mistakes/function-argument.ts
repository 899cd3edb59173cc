import type { Analysis } from '../../expressions/analysis.js'
import { nodesIn, type Expression } from '../../expressions/syntax.js'
import { isCollection, kindInWords, type Type } from '../../expressions/types.js'
import { ANY_RUN, knownValue } from '../../expressions/value.js'
import { plural } from '../../text/text.js'
import type { PartRule } from '../subject.js'

type Fault = readonly [Expression, string, string]

function formatFault([template, ...values]: readonly Expression[]): Fault | undefined {
  if (template?.kind !== 'literal') return undefined
  const marks = [...template.value.coerceString().matchAll(/\{\{|\}\}|\{(\d+)(?::[^{}]*)?\}|[{}]/g)]
  if (marks.some(([mark]) => mark.length === 1))
    return [
      template,
      'has a brace that is not part of a placeholder',
      'write {0}, {1} and so on; for a literal brace, write it twice'
    ]
  const used = new Set(marks.flatMap(([, index]) => (index === undefined ? [] : Number(index))))
  const beyond = [...used].find(index => index >= values.length)
  if (beyond !== undefined)
    return [
      template,
      `has {${beyond}}, but is given ${plural(values.length, 'value')}`,
      'add the value; placeholders count from {0}'
    ]
  const spare = values.findIndex((_, index) => !used.has(index))
  return (
    values[spare] && [
      values[spare],
      `has no {${spare}} for this value`,
      'add the placeholder, or remove the value'
    ]
  )
}

/** Whether the argument at a place can be a collection of that kind. */
function takes(name: string, place: number, kind: Type['kind']): boolean {
  if (name === 'contains' || name === 'join') return place === 0 && kind === 'array'
  return !['startswith', 'endswith', 'format', 'fromjson', 'hashfiles'].includes(name)
}

function faultOfCall(
  call: Extract<Expression, { kind: 'call' }>,
  typeOf: Analysis['typeOf']
): Fault | undefined {
  const { name, args } = call
  const odd = args.find((one, place) => isCollection(typeOf(one)) && !takes(name, place, typeOf(one).kind))
  if (odd)
    return [
      odd,
      `cannot use ${kindInWords(typeOf(odd).kind)} here`,
      'pass a single value, or turn it into text with toJSON(…)'
    ]
  if (name === 'format') return formatFault(args)
  // The runner's reader of JSON also takes single quotes and bare keys.
  if (
    name === 'fromjson' &&
    args[0]?.kind === 'literal' &&
    args[0].word.text.length < 1000 &&
    !knownValue(call, ANY_RUN) &&
    !/[{,]\s*['\w]+\s*:|\[\s*'/.test(args[0].word.text)
  )
    return [
      args[0],
      'is given text that is not JSON',
      'check its brackets and commas, and put text in double quotes'
    ]
  const test =
    name === 'case'
      ? args.find(
          (one, place) =>
            place % 2 === 0 && place < args.length - 1 && !['boolean', 'any'].includes(typeOf(one).kind)
        )
      : undefined
  return (
    test && [
      test,
      `takes only booleans as tests, and this is ${kindInWords(typeOf(test).kind)}`,
      "compare the value, as in != ''"
    ]
  )
}

export const functionArguments: PartRule = ({ expressions }, _, report) => {
  for (const { tree, typeOf, at } of expressions)
    for (const part of nodesIn(tree)) {
      const [argument, fault = '', hint = ''] =
        (part.kind === 'call' ? faultOfCall(part, typeOf) : undefined) ?? []
      if (argument)
        report({
          code: 'function-argument',
          at: at(argument.kind === 'literal' ? part.word : argument.word),
          message: `${part.word.text}(…) ${fault}`,
          hint
        })
    }
}
