import type { Report } from '../diagnostics/problem.js'
import { groupBy } from '../text/collections.js'
import { quote } from '../text/text.js'
import {
  eachScalar,
  entriesOf,
  nameOf,
  find,
  get,
  isNull,
  scalarsOf,
  textOf,
  type Entry,
  type Node,
  type Scalar
} from '../yaml/tree.js'
import { checkId } from './ids.js'
import { choice } from './shape.js'

export type InputType = 'string' | 'number' | 'boolean' | 'array'

/** Matches a reference to an input, or a `$[[` that starts neither that nor one to the repository's name. */
export const REFERENCES = /\$\[\[(?!\s*repository\b[\w. -]*\]\])(?:\s*(?:\.\.\.)?inputs\.([\w-]+)\s*\]\])?/g

/** An input, as a package, a base or a fragment declares it. */
export interface Input {
  readonly name: string
  readonly key: Scalar
  /** Absent when the declaration is in error. */
  readonly type: InputType | undefined
  readonly default: Entry | undefined
  readonly options: readonly Scalar[]
  /** Whether the file or the fragment that declares it refers to it. */
  readonly isRead: boolean
}

function namesReadIn(node: Node | undefined): string[] {
  const names: string[] = []
  if (node)
    eachScalar(node, value => {
      if (textOf(value).includes('$[['))
        for (const [, name = ''] of textOf(value).matchAll(REFERENCES)) names.push(name)
    })
  return names
}

/** The inputs of its file that a fragment reads. Its own hide those of the same name, except in their defaults. */
function namesReadByFragment({ value }: Entry): string[] {
  const own = get(value, 'inputs')
  return [
    ...entriesOf(own).flatMap(input => namesReadIn(get(input.value, 'default'))),
    ...['steps', 'job'].flatMap(part => namesReadIn(get(value, part))).filter(name => !find(own, name))
  ]
}

function namesReadBy(member: Entry): string[] {
  if (nameOf(member) === 'fragments') return entriesOf(member.value).flatMap(namesReadByFragment)
  return ['inputs', 'description'].includes(nameOf(member)) ? [] : namesReadIn(member.value)
}

/** @param keys The keys of the file or the fragment that declares them. */
export function readInputs(node: Node | undefined, report: Report, keys: readonly Entry[] = []): Input[] {
  const read = new Set(node && keys.flatMap(namesReadBy))
  return entriesOf(node).map(({ key, value }) => {
    const written = get(value, 'type')
    const isSound = checkId('input name', key, report) && (isNull(value) || value.kind === 'mapping')
    const type = written ? choice<InputType>(written, 'string', 'number', 'boolean', 'array') : 'string'
    const options = scalarsOf(get(value, 'options'))
    return {
      name: textOf(key),
      key,
      type: isSound ? type : undefined,
      default: find(value, 'default'),
      options,
      isRead: read.has(textOf(key))
    }
  })
}

/** Whether an input has neither a default nor a value among `given`. */
export const lacksValue = (input: Input, given: readonly Entry[]): boolean =>
  !input.default && !given.some(member => nameOf(member) === input.name)

/**
 * A library that stops reading an input often goes on declaring it, so that its users do not break. Their values then do nothing.
 * @param inputs All the declarations that the values reach.
 */
export function warnOfUnusedValues(given: readonly Entry[], inputs: readonly Input[], report: Report): void {
  const byName = groupBy(inputs, ({ name }) => name)
  for (const { key } of given) {
    const declarations = byName.get(textOf(key))
    if (declarations?.every(input => !input.isRead))
      report({
        code: 'unused-input',
        at: key.span,
        message: `nothing reads the input ${quote(textOf(key))}, so this value has no effect`,
        related: [{ at: declarations[0].key.span, message: 'the input is declared here' }],
        hint: `remove ${declarations.every(input => input.default) ? 'this value' : 'the input and this value'}, or read it with $[[ inputs.${textOf(key)} ]] where it is declared`
      })
  }
}
