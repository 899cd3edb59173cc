import type { Report } from '../../diagnostics/problem.js'
import { suggest } from '../../diagnostics/suggest.js'
import { tooLarge } from '../../diagnostics/too-large.js'
import type { Package } from '../../sources/package.js'
import type { Sources } from '../../sources/sources.js'
import { uniqueBy } from '../../text/collections.js'
import { MAX_OUTPUT_BYTES } from '../../text/limits.js'
import type { Span } from '../../text/source-file.js'
import { quote } from '../../text/text.js'
import { locate } from '../../yaml/locate.js'
import { broughtIn } from '../../yaml/origin.js'
import type { Splice } from '../../yaml/scalar.js'
import { spliced } from '../../yaml/splice.js'
import {
  asMapping,
  mapScalars,
  textOf,
  weigh,
  type Entry,
  type Mapping,
  type Node,
  type Scalar
} from '../../yaml/tree.js'
import { checkProjectInputs, inputValues } from './input-values.js'

const OPENING = '$[['
export const REFERENCES = /\$\[\[(?:\s*inputs\.([\w-]+)\s*\]\])?/g

/** Inputs multiply text, and a disabled job's never reaches the output, so this is some workflows' worth. */
const MAX_INSERTED = 8 * MAX_OUTPUT_BYTES

/** Puts one package's values into its trees. */
class Substitution {
  /** How many references could not be filled in. */
  faults = 0
  readonly #names: ReadonlySet<string>

  constructor(
    owner: Package,
    private readonly values: ReadonlyMap<string, Node>,
    private readonly spend: (value: Node) => void,
    private readonly report: Report
  ) {
    this.#names = new Set(owner.inputs.map(({ name }) => name))
  }

  into(node: Node): Node {
    return mapScalars(
      node,
      (value, path) => this.#value(value, path.at(-1) === 'uses'),
      key => this.#key(key)
    )
  }

  #refuse(at: Span, message: string, hint: string): void {
    this.faults++
    this.report({ code: 'invalid-input', at, message, hint })
  }

  #key(key: Scalar): Scalar {
    if (textOf(key).includes(OPENING))
      this.#refuse(key.span, 'an input cannot stand in a key', 'inputs give values only')
    return key
  }

  #lookUp(name: string | undefined, at: () => Span): Node | undefined {
    const value = this.values.get(name ?? '')
    if (value) this.spend(value)
    else if (name === undefined)
      this.#refuse(at(), `"${OPENING}" starts no reference to an input here`, 'write $[[ inputs.<name> ]]')
    else if (this.#names.has(name)) this.faults++
    else
      this.#refuse(
        at(),
        `this package has no input ${quote(name)}`,
        suggest(name, [...this.#names], 'its inputs are')
      )
    return value
  }

  #value(node: Scalar, isUses: boolean): Node {
    const text = node.value
    if (typeof text !== 'string' || !text.includes(OPENING)) return node
    let { comment } = node
    const splices: (Splice & { source: Scalar })[] = []
    for (const { 0: reference, 1: name, index: start } of text.matchAll(REFERENCES)) {
      const end = start + reference.length
      const given = this.#lookUp(name, () => locate(node, start, end))
      const value = given && broughtIn(given, { at: node.span, message: 'this input is used here' })
      // After a pin, the comment is its version, so it goes with whichever value gives the ref.
      if (value && isUses && end === text.length)
        comment = value.comment ?? (value.span.file === node.span.file ? comment : undefined)
      if (value && reference === text)
        return { ...value, above: node.above, comment: comment ?? value.comment }
      if (value?.kind === 'scalar')
        splices.push({
          start,
          end,
          text: typeof value.value === 'boolean' ? String(value.value) : textOf(value),
          source: value
        })
      else if (value)
        this.#refuse(
          locate(node, start, end),
          `input ${quote(name ?? '')} is a list, which cannot stand inside text`,
          'use it as a whole value, or declare it a string'
        )
    }
    const inputs = uniqueBy(
      splices.map(({ source }) => source.span),
      ({ file, start }) => `${start} ${file.path}`
    ).filter(({ file }) => file !== node.span.file)
    return {
      ...spliced(node, splices),
      comment,
      span: inputs.length > 0 ? { ...node.span, inputs } : node.span
    }
  }
}

/** A package with its inputs' values in place. */
export interface FilledPackage extends Package {
  readonly values: ReadonlyMap<string, Node>
}

export interface Filled extends Sources {
  readonly packages: readonly FilledPackage[]
}

/** The packages with their inputs' values in place. A job whose reference cannot be filled is in error. */
export function withInputs(sources: Sources, report: Report): FilledPackage[] {
  const isComplete = checkProjectInputs(sources, report) && sources.isComplete
  let inserted = 0
  const spend = (value: Node): void => {
    inserted += weigh(value, MAX_INSERTED)
    if (inserted > MAX_INSERTED) throw tooLarge()
  }

  return sources.packages.map(owner => {
    const values = inputValues(owner, { ...sources, isComplete }, report)
    if (owner.inputs.length === 0) return { ...owner, values }
    // With "as", one file's jobs are gone through many times.
    for (const { body } of owner.hooks) if (body) spend(body)
    const substitution = new Substitution(owner, values, spend, report)
    const filled = (node: Node | undefined): Mapping | undefined => {
      const before = substitution.faults
      const result = node && substitution.into(node)
      return substitution.faults === before ? asMapping(result) : undefined
    }
    const filledEntry = (member: Entry | undefined): Entry | undefined => {
      const value = filled(member?.value)
      return member && value && { key: member.key, value }
    }
    const hooks = owner.hooks.map(hook => ({ ...hook, body: filled(hook.body) }))
    return {
      ...owner,
      values,
      hooks,
      env: filledEntry(owner.env),
      permissions: filledEntry(owner.permissions)
    }
  })
}
