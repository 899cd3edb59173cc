import type { Report } from '../../diagnostics/problem.js'
import { nearest, suggest, suggestDeclared } from '../../diagnostics/suggest.js'
import type { Input, InputType } from '../../sources/inputs.js'
import { groupBy } from '../../text/collections.js'
import type { Span } from '../../text/source-file.js'
import { quote } from '../../text/text.js'
import { brief } from '../../yaml/brief.js'
import {
  describe,
  isBlank,
  isNull,
  nameOf,
  oneOrMany,
  sequence,
  textOf,
  withText,
  type Entry,
  type Node
} from '../../yaml/tree.js'
import { editedList, isListEdit } from './list-edits.js'

const WANTED: Readonly<Record<InputType, string>> = {
  string: 'text',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list'
}

function asType(node: Node, type: InputType): Node | undefined {
  if (node.kind !== 'scalar') return node.kind === 'sequence' && type === 'array' ? node : undefined
  if (type === 'string' && typeof node.value === 'number')
    return { ...withText(node, textOf(node)), style: 'double' }
  return typeof node.value === type ? node : undefined
}

/** The value as the input's type, or nothing after reporting why it is not one. */
function checked(
  { name, key, type, options }: Input,
  given: Entry,
  owner: string,
  report: Report
): Node | undefined {
  if (!type) return undefined
  const refuse = (at: Node, fault: string, hint: string): void => {
    const message = `input ${quote(name)} of ${owner} ${fault}`
    report({
      code: 'invalid-input',
      at: at.span,
      message,
      related: [{ at: key.span, message: 'the input is declared here' }],
      hint
    })
  }
  const value = asType(given.value, type)
  if (!value) {
    const hint =
      type === 'string'
        ? 'put the value in quotes; write "" for empty text'
        : type === 'array'
          ? 'put the value in brackets to make it a list'
          : `write ${WANTED[type]}, without quotes`
    refuse(
      given.value,
      `must be ${WANTED[type]}, but is ${describe(given.value)}`,
      given.value.kind === 'scalar' ? hint : `set the input to ${WANTED[type]}`
    )
    return undefined
  }
  const isOption = (item: Node): boolean =>
    item.kind === 'scalar' &&
    options.some(option =>
      type === 'number' ? option.value === item.value : textOf(option) === textOf(item)
    )
  const strays = options.length > 0 ? oneOrMany(value).filter(item => !isOption(item)) : []
  for (const stray of strays)
    refuse(
      stray,
      `cannot be ${quote(brief(stray))}`,
      suggest(brief(stray), options.map(textOf), 'its options are')
    )
  return strays.length === 0 ? value : undefined
}

/** A package, a base or a fragment, and what it is given. */
interface InputQuestion {
  readonly inputs: readonly Input[]
  /** What messages call it. */
  readonly name: string
  /** The later of two values wins, or edits the earlier. */
  readonly given: readonly Entry[]
  /** Where a missing value is reported, if not at its declaration. */
  readonly askedAt: Span | undefined
  /** How to give one. Absent when an error may hide it. */
  readonly where: string | undefined
  /** Whether `null` goes back to the default. */
  readonly takesNull?: boolean
}

/** Each input's value. One in error has none. */
export function valuesOfInputs(
  { inputs, name: owner, given, askedAt, where, takesNull }: InputQuestion,
  report: Report
): Map<string, Node> {
  const names = inputs.map(({ name }) => name)
  const declared = new Set(names)
  const unknown = given.filter(member => !declared.has(nameOf(member)))
  for (const { key } of unknown)
    report({
      code: 'invalid-input',
      at: key.span,
      message: `${owner} has no input ${quote(textOf(key))}`,
      hint: suggestDeclared(textOf(key), names)
    })
  const mistyped = new Set(unknown.map(member => nearest(nameOf(member), names)))
  const byInput = groupBy(given, nameOf)
  return new Map(
    inputs.flatMap(input => {
      const own = byInput.get(input.name) ?? []
      const reset = takesNull ? own.findLastIndex(({ value }) => isNull(value) && !isBlank(value)) : -1
      const layers = [...(input.default ? [input.default] : []), ...own.slice(reset + 1)]
      if (layers.length === 0 && input.type && where !== undefined && !mistyped.has(input.name))
        report({
          code: 'invalid-input',
          at: askedAt ?? input.key.span,
          message: `${owner} needs a value for its input ${quote(input.name)}`,
          related: askedAt ? [{ at: input.key.span, message: 'the input has no default' }] : [],
          hint: where,
          isMendedElsewhere: !askedAt
        })
      const value = layers.reduce<Node | undefined>((old, layer) => {
        const edited =
          input.type === 'array' &&
          isListEdit(layer.value) &&
          (editedList(old, layer, ['with'], report) ?? sequence([], layer.value.span))
        return checked(input, edited ? { key: layer.key, value: edited } : layer, owner, report)
      }, undefined)
      return value ? [[input.name, value] as const] : []
    })
  )
}
