import type { Problem, Report } from '../../diagnostics/problem.js'
import { nearest, suggest } from '../../diagnostics/suggest.js'
import type { Input, InputType } from '../../sources/inputs.js'
import type { Package } from '../../sources/package.js'
import { noSuchPackage, type Sources } from '../../sources/sources.js'
import { groupBy, uniqueBy } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import { brief } from '../../yaml/brief.js'
import { isEqual } from '../../yaml/equal.js'
import {
  describe,
  entriesOf,
  nameOf,
  oneOrMany,
  textOf,
  withText,
  type Entry,
  type Node
} from '../../yaml/tree.js'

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
  owner: Package,
  report: Report
): Node | undefined {
  if (!type) return undefined
  const refuse = (at: Node, fault: string, hint: string): void => {
    const message = `input ${quote(name)} of package ${quote(owner.ownId)} ${fault}`
    report({
      code: 'invalid-input',
      at: at.span,
      message,
      related: [{ at: key.span, message: 'it is declared here' }],
      hint
    })
  }
  const value = asType(given.value, type)
  if (!value) {
    const hint =
      type === 'string'
        ? 'put it in quotes; "" is empty text'
        : type === 'array'
          ? 'put it in brackets'
          : `write ${WANTED[type]}, without quotes`
    refuse(
      given.value,
      `must be ${WANTED[type]}, but is ${describe(given.value)}`,
      given.value.kind === 'scalar' ? hint : `give it ${WANTED[type]}`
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

function missing({ name, key }: Input, { id, idNode, ownId }: Package): Problem {
  return {
    code: 'invalid-input',
    at: id === ownId ? key.span : idNode.span,
    message: `package ${quote(id)} needs a value for its input ${quote(name)}`,
    related: id === ownId ? [] : [{ at: key.span, message: 'it has no default' }],
    hint: `give it under "with" in the package's entry in "packages", or under inputs.${id} in the project file`,
    isMendedElsewhere: true
  }
}

/** Each input's value: its default, under the `with` of its entry, under the project's. One in error has none. */
export function inputValues(
  owner: Package,
  { project, isComplete }: Sources,
  report: Report
): Map<string, Node> {
  const names = owner.inputs.map(({ name }) => name)
  const fromEntries = uniqueBy(owner.given, nameOf, (repeat, first) => {
    if (isEqual(repeat.value, first.value)) return
    report({
      code: 'invalid-input',
      at: repeat.key.span,
      message: `two entries give input ${quote(nameOf(repeat))} of package ${quote(owner.id)} different values`,
      related: [{ at: first.key.span, message: 'the other value' }],
      hint: 'to load the file twice, give each entry an "as"'
    })
  })
  const fromProject = entriesOf(project?.inputs.find(member => nameOf(member) === owner.id)?.value)
  const given = groupBy([...fromEntries, ...fromProject], nameOf)
  const declared = new Set(names)
  const unknown = [...given.values()].flat().filter(member => !declared.has(nameOf(member)))
  for (const { key } of unknown)
    report({
      code: 'invalid-input',
      at: key.span,
      message: `package ${quote(owner.id)} has no input ${quote(textOf(key))}`,
      hint:
        names.length > 0 ? suggest(textOf(key), names, 'its inputs are') : 'it declares none, so remove this'
    })
  const mistyped = new Set(unknown.map(member => nearest(nameOf(member), names)))

  return new Map(
    owner.inputs.flatMap(input => {
      const layers = [...(input.default ? [input.default] : []), ...(given.get(input.name) ?? [])]
      if (layers.length === 0 && input.type && isComplete && !mistyped.has(input.name))
        report(missing(input, owner))
      const value = layers.map(layer => checked(input, layer, owner, report)).at(-1)
      return value ? [[input.name, value] as const] : []
    })
  )
}

export function checkProjectInputs(sources: Sources, report: Report): boolean {
  const ids = new Set(sources.packages.map(({ id }) => id))
  const strays = (sources.project?.inputs ?? []).filter(
    member => sources.isComplete && !ids.has(nameOf(member))
  )
  for (const { key } of strays) report({ ...noSuchPackage(key, sources), code: 'invalid-input' })
  return strays.length === 0
}
