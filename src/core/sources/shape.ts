import type { DefinedError } from 'ajv'
import type { Problem, Report } from '../diagnostics/problem.js'
import { didYouMean, nearest } from '../diagnostics/suggest.js'
import { memoized, uniqueBy } from '../text/collections.js'
import { isFromInput } from '../text/source-file.js'
import { capitalized, listOf, quote } from '../text/text.js'
import { asText, describe, entriesOf, isBlank, nameOf, type Entry, type Node } from '../yaml/tree.js'
import { FITS, type Kind } from './validators.js'
import { violationsOf } from './violations.js'

const TYPES: Readonly<Record<string, string>> = {
  object: 'a map',
  array: 'a list',
  string: 'text',
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false'
}

interface Described {
  readonly description?: string
  readonly properties?: Readonly<Record<string, Described>>
}

/** One of `choices`, or nothing: the schema has reported any other value. */
export const choice = <Choice extends string>(
  node: Node | undefined,
  ...choices: Choice[]
): Choice | undefined => choices.find(one => one === asText(node))

function plain(node: Node): unknown {
  if (node.kind === 'scalar') return node.value
  if (node.kind === 'sequence') return node.items.map(plain)
  const object = Object.create(null) as Record<string, unknown>
  for (const member of node.entries)
    // Most of a file is its lists of steps, which no schema looks into.
    if (nameOf(member) === 'steps')
      Object.defineProperty(object, 'steps', { enumerable: true, get: () => plain(member.value) })
    else object[nameOf(member)] = plain(member.value)
  return object
}

const indexOf = memoized((node: Node) => new Map(entriesOf(node).map(member => [nameOf(member), member])))

/** Looks a key up in constant time: a wide map may have an error in every entry. */
const memberOf = (node: Node, name: string): Entry | undefined => indexOf(node).get(name)

/** What a JSON pointer leads to. */
interface Pointed {
  readonly node: Node
  readonly label: string
  /** Where to point: a map or a list is known by its key. */
  readonly marker: Node
}

function pointedAt(root: Node, pointer: string, label: string): Pointed {
  let pointed: Pointed = { node: root, label, marker: entriesOf(root)[0]?.key ?? root }
  for (const segment of pointer.split('/').slice(1)) {
    const name = segment.replaceAll('~1', '/').replaceAll('~0', '~')
    const member = memberOf(pointed.node, name)
    const item = pointed.node.kind === 'sequence' ? pointed.node.items[Number(name)] : undefined
    if (item) pointed = { node: item, label: `an entry of ${pointed.label}`, marker: item }
    else if (member) {
      const isShort = member.value.kind === 'scalar' && !isBlank(member.value)
      pointed = { node: member.value, label: quote(name), marker: isShort ? member.value : member.key }
    }
  }
  return pointed
}

/** A schema's description as a hint. */
const advice = (schema: Described | undefined): string =>
  (schema?.description ?? 'see the format in the manual')
    .replace(/^./, first => first.toLowerCase())
    .replace(/\.$/, '')

function explain(error: DefinedError, { node, label, marker }: Pointed): Problem | undefined {
  const schema = error.parentSchema as Described | undefined
  const known = Object.keys(schema?.properties ?? {})
  const invalid = (message: string, hint = advice(schema)): Problem => ({
    code: 'invalid-source',
    at: marker.span,
    message: `${label} ${message}`,
    hint
  })

  switch (error.keyword) {
    case 'additionalProperties': {
      const name = error.params.additionalProperty
      return {
        code: 'unknown-source-key',
        at: (memberOf(node, name)?.key ?? marker).span,
        message: `unknown key ${quote(name)} in ${label}`,
        hint:
          didYouMean(name, known) ??
          `the keys here are ${listOf(known)}${known.includes('provided_by') ? `; a job's own keys go beside ${label}, not inside it` : ''}`
      }
    }
    case 'required': {
      const name = error.params.missingProperty
      const isMistyped = entriesOf(node).some(
        member => !known.includes(nameOf(member)) && nearest(nameOf(member), known) === name
      )
      const meaning = capitalized(advice(schema?.properties?.[name]))
      return isMistyped ? undefined : invalid(`has no ${quote(name)}`, `add that key. ${meaning}`)
    }
    case 'type': {
      const allowed = [error.params.type].flat()
      // Where text is wanted, a whole number is taken only so that a name such as 404 needs no quotes.
      const types = allowed.flatMap(type =>
        type === 'integer' && allowed.includes('string') ? [] : (TYPES[type] ?? [])
      )
      return invalid(`must be ${listOf(types, 'or')}, but is ${describe(node)}`)
    }
    case 'enum': {
      const allowed = uniqueBy(error.params.allowedValues.map(String), String)
      const given = asText(node)
      const hint = given === undefined ? undefined : didYouMean(given, allowed)
      const found = given === undefined ? describe(node) : quote(given)
      return invalid(`must be ${listOf(allowed.map(quote), 'or')}, but is ${found}`, hint)
    }
    case 'minimum':
      return invalid(`must be at least ${error.params.limit}`)
    case 'minItems':
      // An input may give a patch no steps.
      return isFromInput(node.span) && label !== '"stages"' && label !== '"on"'
        ? undefined
        : invalid('is empty')
    case 'minLength':
    case 'minProperties':
      return invalid('is empty')
    case 'if':
      return undefined
    default:
      return invalid('is not valid')
  }
}

/**
 * Checks our own keys against the schema that editors use too; GitHub's keys are checked after assembly.
 * Gives the JSON pointers of the values at fault.
 */
export function checkShape(kind: Kind, root: Node, report: Report, label = `the ${kind} file`): string[] {
  const data = plain(root)
  // Unknown root keys get a better message elsewhere.
  const errors = (FITS[kind](data) ? [] : violationsOf(kind, data)).filter(
    ({ keyword, instancePath }) => keyword !== 'additionalProperties' || instancePath !== ''
  )
  for (const error of errors) {
    const problem = explain(error, pointedAt(root, error.instancePath, label))
    if (problem) report(problem)
  }
  return errors.map(error =>
    error.keyword === 'required'
      ? `${error.instancePath}/${error.params.missingProperty}`
      : error.instancePath
  )
}
