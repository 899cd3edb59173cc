import { ExpressionError, wellKnownFunctions } from '@actions/expressions'
import type { Problem } from '../../../diagnostics/problem.js'
import { didYouMean, nearest } from '../../../diagnostics/suggest.js'
import type { Span } from '../../../text/source-file.js'
import { clip, listOf, quote } from '../../../text/text.js'
import { locate } from '../../../yaml/locate.js'
import { asText, describe, entriesOf, find, isBlank, nameOf, removalOf } from '../../../yaml/tree.js'
import { contextsAt, keysAt, valuesAt } from './expected.js'
import type { Complaint } from './parser.js'
import { KIND_KEYS, type Site } from './tree-reader.js'

const MANUAL =
  'see GitHub\'s workflow syntax; if GitHub does accept this, lower "github-syntax" under "rules"'

/** A map, a list or a missing value is known by its key. */
const spanOf = ({ node, key }: Site): Span =>
  ((node.kind !== 'scalar' || isBlank(node)) && key ? key.node : node).span

function labelOf({ key, parent }: Site): string {
  if (!parent) return 'the workflow'
  if (!key) return asText(parent.key?.node) === 'steps' ? 'this step' : `an entry of ${labelOf(parent)}`
  const name = quote(asText(key.node) ?? '')
  return parent.parent && !parent.parent.parent && asText(parent.key?.node) === 'jobs' ? `job ${name}` : name
}

const syntax = (at: Span, message: string, hint: string): Problem => ({
  code: 'github-syntax',
  at,
  message,
  hint
})

function unknownKey({ node }: Site, holder: Site): Problem {
  const name = asText(node) ?? ''
  const { any, own } = keysAt(holder)
  const [kind] = KIND_KEYS.flatMap(key => (own.includes(key) && find(holder.node, key)) || [])
  const clashes = any.includes(name) && kind !== undefined
  const listed = own.length > 0 ? `the keys here are ${listOf(own)}` : 'it takes no keys'
  return {
    code: 'unknown-key',
    at: node.span,
    message: clashes
      ? `${quote(name)} cannot be used together with ${quote(nameOf(kind))} in ${labelOf(holder)}`
      : `unknown key ${quote(name)} in ${labelOf(holder)}`,
    related: clashes ? [{ at: kind.key.span, message: `${quote(nameOf(kind))} is here` }] : [],
    hint: (clashes ? undefined : didYouMean(name, own)) ?? listed
  }
}

function wrongValue(site: Site): Problem {
  const { constants, types } = valuesAt(site)
  const given = asText(site.node)
  const found = given === undefined ? describe(site.node) : quote(given)
  const near = given === undefined ? undefined : didYouMean(given, constants)
  const hint = near ?? `the value must be ${listOf([...constants, ...types], 'or', 40) || 'left empty'}`
  return syntax(spanOf(site), `${labelOf(site)} cannot be ${found}`, hint)
}

function badExpression({ site, message, expression }: Complaint): Problem {
  const allowed = contextsAt(site)
  const contexts = allowed.filter(name => !name.includes('('))
  const functions = [
    ...Object.values(wellKnownFunctions).map(({ name }) => name),
    ...allowed.filter(name => name.includes('(')).map(name => name.replace(/\(.*/, ''))
  ]
  const word = /^[^:]+: '([^']+)'/.exec(message)?.[1] ?? ''
  const hint = message.startsWith('Unrecognized named-value')
    ? (didYouMean(word, contexts) ??
      `${labelOf(site)} can read ${listOf(contexts)}; text goes in single quotes`)
    : message.startsWith('Unrecognized function')
      ? (didYouMean(word, functions) ?? `${labelOf(site)} can call ${listOf(functions)}`)
      : 'check its operators and brackets; text goes in single quotes'

  const start = (asText(site.node) ?? '').indexOf(word, expression?.start)
  const part = word && start >= 0 ? { start, end: start + word.length } : expression
  const at = part && site.node.kind === 'scalar' ? locate(site.node, part.start, part.end) : site.node.span
  return syntax(at, `invalid expression: ${clip(message, 300)}`, hint)
}

function repeatedKey({ node }: Site, holder: Site): Problem {
  const name = asText(node) ?? ''
  const first = entriesOf(holder.node).find(
    member => member.key !== node && nameOf(member).toUpperCase() === name.toUpperCase()
  )
  return {
    ...syntax(
      node.span,
      `${quote(name)} is already defined in ${labelOf(holder)}: GitHub ignores the case of keys`,
      'spell both the same way, or rename one'
    ),
    related: first && [{ at: first.key.span, message: `${quote(nameOf(first))} is defined here` }]
  }
}

const NO_KIND = "There's not enough info"
const MISSING = 'Required property is missing: '

/** Whether a complaint is of a key that a job or a step lacks. */
export const isIncomplete = ({ message }: Complaint): boolean =>
  message.startsWith(NO_KIND) || message.startsWith(MISSING)

function incomplete({ site, message }: Complaint, unknown: readonly [string, Problem][]): Problem {
  const { any } = keysAt(site)
  const kinds = any.includes('runs-on') ? ['runs-on', 'uses'] : ['run', 'uses']
  const wanted = message.startsWith(MISSING) ? [message.slice(MISSING.length)] : kinds
  const names = listOf(wanted.map(quote), 'or')
  const [removal] = wanted.flatMap(name => removalOf(site.node, name) ?? [])
  return {
    ...syntax(
      removal?.span ?? spanOf(site),
      `${labelOf(site)} has no ${names}`,
      removal ? 'this key is required, so do not remove it' : `add ${names}`
    ),
    follows: unknown.find(([name]) => wanted.includes(nearest(name, any) ?? ''))?.[1]
  }
}

function reworded(complaint: Complaint): Problem {
  const { site, message, cause, expression } = complaint
  const allowsExpressions = contextsAt(site).length > 0
  if (message.startsWith('A template expression is not allowed') || (expression && !allowsExpressions))
    return syntax(site.node.span, `${labelOf(site)} cannot hold an expression`, 'write the value itself')
  if (expression ?? (cause instanceof ExpressionError || message.startsWith('Unexpected symbol')))
    return badExpression(complaint)
  if (site.isKey && site.parent && message.endsWith('is already defined'))
    return repeatedKey(site, site.parent)
  if (/^Unexpected value|^A (sequence|mapping) was not expected/.test(message) && !site.isKey)
    return wrongValue(site)
  if (message.startsWith('The identifier')) {
    const hint = site.isKey
      ? "choose another id; a package's job gets the id <stage>--<package>--<job>"
      : 'choose another id'
    return syntax(site.node.span, message.replace('and and', 'and'), hint)
  }
  return syntax(spanOf(site), clip(message, 300), MANUAL)
}

/** The parser's complaints in the house style: with the key or value at fault, its place, and a remedy. */
export function problemsOf(complaints: readonly Complaint[]): Problem[] {
  const unknownKeys = new Map<Site, [string, Problem][]>()
  // A repeated step id is reported with both of its places elsewhere.
  return complaints
    .filter(({ message }) => !message.includes('may not be used more than once'))
    .map(complaint => {
      const { site, message } = complaint
      if (isIncomplete(complaint)) return incomplete(complaint, unknownKeys.get(site) ?? [])
      if (!site.isKey || !site.parent || !message.startsWith('Unexpected value')) return reworded(complaint)

      const name = asText(site.node) ?? ''
      if (name === '')
        return syntax(site.node.span, `a key of ${labelOf(site.parent)} is empty`, 'give the key a name')
      const problem = unknownKey(site, site.parent)
      const siblings = unknownKeys.get(site.parent) ?? []
      siblings.push([name, problem])
      unknownKeys.set(site.parent, siblings)
      return problem
    })
}
