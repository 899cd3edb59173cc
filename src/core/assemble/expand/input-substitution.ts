import { Refusal, type Report } from '../../diagnostics/problem.js'
import { suggest } from '../../diagnostics/suggest.js'
import { tooLarge } from '../../diagnostics/too-large.js'
import { REFERENCES, type Input } from '../../sources/inputs.js'
import { uniqueBy } from '../../text/collections.js'
import { MAX_DEPTH, MAX_INSERTED } from '../../text/limits.js'
import type { Span } from '../../text/source-file.js'
import { digits, quote } from '../../text/text.js'
import { locate } from '../../yaml/locate.js'
import { broughtIn } from '../../yaml/origin.js'
import { tooDeep } from '../../yaml/parse.js'
import { measure } from '../../yaml/size.js'
import { spliced, type Splice } from '../../yaml/splice.js'
import { describe, isDeeperThan, itemsOf, nameOf, textOf, type Node, type Scalar } from '../../yaml/tree.js'

const OPENING = '$[['
const SPREAD = /^\$\[\[\s*\.\.\.inputs\.([\w-]+)\s*\]\]$/

/** The inputs that some text can read. */
export interface InputScope {
  readonly inputs: readonly Input[]
  /** One that is in error has none. */
  readonly values: ReadonlyMap<string, Node>
  /** What declares them, for messages. */
  readonly what: string
}

/** Puts inputs' values into the trees of one pipeline, and counts all that this adds. */
export class InputSubstitution {
  /** How many references could not be filled in. */
  faults = 0
  readonly #inserted = { nodes: 0, characters: 0 }

  constructor(private readonly report: Report) {}

  spend(node: Node): void {
    const { nodes, characters } = measure(node, this.#inserted, MAX_INSERTED)
    if (characters > MAX_INSERTED.characters) throw new Refusal({ ...tooLarge().problem, at: node.span })
    if (nodes > MAX_INSERTED.nodes)
      throw new Refusal({
        code: 'limit',
        at: node.span,
        message: `inputs and fragments add more than ${digits(MAX_INSERTED.nodes)} nodes to the workflow`,
        hint: 'use large inputs and fragments less often, or split the workflow'
      })
  }

  /** Where no inputs are declared, a reference is text. */
  into(node: Node, scope: InputScope, key?: string): Node {
    if (scope.inputs.length === 0) return node
    if (node.kind === 'scalar') return this.#value(node, scope, key === 'uses')
    if (node.kind === 'sequence') {
      const items = node.items.flatMap(item => this.#spread(item, scope) ?? this.into(item, scope, key))
      return items.length === node.items.length && items.every((item, index) => item === node.items[index])
        ? node
        : { ...node, items }
    }
    const entries = node.entries.map(member => {
      if (nameOf(member).includes(OPENING))
        this.#refuse(
          member.key.span,
          'an input cannot be used in a key',
          'write the key out; inputs can be used only in values'
        )
      const value = this.into(member.value, scope, nameOf(member))
      return value === member.value ? member : { key: member.key, value }
    })
    return entries.every((member, index) => member === node.entries[index]) ? node : { ...node, entries }
  }

  #refuse(at: Span, message: string, hint: string): void {
    this.faults++
    this.report({ code: 'invalid-input', at, message, hint })
  }

  #lookUp(
    name: string | undefined,
    { inputs, values, what }: InputScope,
    node: Scalar,
    at: () => Span
  ): Node | undefined {
    const value = values.get(name ?? '')
    if (value) {
      this.spend(value)
      if (isDeeperThan(value, MAX_DEPTH)) throw tooDeep(at())
      return broughtIn(value, { at: node.span, message: 'this input is used here' })
    }
    const names = inputs.map(input => input.name)
    if (name === undefined)
      this.#refuse(
        at(),
        `"${OPENING}" is not followed by a valid reference to an input`,
        'write $[[ inputs.<name> ]]'
      )
    else if (names.includes(name)) this.faults++
    else this.#refuse(at(), `${what} has no input ${quote(name)}`, suggest(name, names, 'its inputs are'))
    return undefined
  }

  #spread(item: Node, scope: InputScope): readonly Node[] | undefined {
    const name = item.kind === 'scalar' ? SPREAD.exec(textOf(item))?.[1] : undefined
    if (item.kind !== 'scalar' || name === undefined) return undefined
    const value = this.#lookUp(name, scope, item, () => item.span)
    if (value && value.kind !== 'sequence')
      this.#refuse(
        item.span,
        `input ${quote(name)} is ${describe(value)}, and only a list can be spread`,
        'remove the "...", or declare the input with "type: array"'
      )
    return withCommentsAbove(itemsOf(value), item)
  }

  #value(node: Scalar, scope: InputScope, isUses: boolean): Node {
    const text = node.value
    if (typeof text !== 'string' || !text.includes(OPENING)) return node
    let { comment } = node
    const splices: (Splice & { source: Scalar })[] = []
    for (const { 0: reference, 1: name, index: start } of text.matchAll(REFERENCES)) {
      const end = start + reference.length
      const at = (): Span => locate(node, start, end)
      if (SPREAD.test(reference)) {
        this.#refuse(
          at(),
          'a list can be spread only where the reference is a whole item of another list',
          'remove the "...", or make the reference an item of a list'
        )
        continue
      }
      const value = this.#lookUp(name, scope, node, at)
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
          at(),
          `input ${quote(name ?? '')} is a list, which cannot be used inside text`,
          'use the input as a whole value, or declare it with "type: string"'
        )
    }
    const inputs = uniqueBy(
      splices.flatMap(({ source }) => source.span.inputs ?? source.span),
      ({ file, start }) => `${start} ${file.path}`
    ).filter(({ file }) => file !== node.span.file)
    return {
      ...spliced(node, splices),
      comment,
      span: inputs.length > 0 ? { ...node.span, inputs } : node.span
    }
  }
}

/** Items that take the place of one, with the comments that stood above it. */
export function withCommentsAbove([first, ...rest]: readonly Node[], { above }: Node): Node[] {
  return first ? [above ? { ...first, above: [...above, ...(first.above ?? [])] } : first, ...rest] : []
}
