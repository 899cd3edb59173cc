import { tooLarge } from '../diagnostics/too-large.js'
import { MAX_OUTPUT_BYTES } from '../text/limits.js'
import { oneLine } from '../text/text.js'
import { fitsFlow, spell } from './scalar.js'
import {
  hasComments,
  mapScalars,
  textOf,
  type Entry,
  type Mapping,
  type Node,
  type Scalar,
  type Sequence
} from './tree.js'

/** YAML allows no longer key without a `?` before it. */
const LONGEST_SIMPLE_KEY = 1000

/** Brackets are kept only where nothing inside needs a line of its own, or other quotes. */
export function isFlow(node: Node): boolean {
  if (node.kind === 'scalar') return fitsFlow(node)
  if (node.kind === 'sequence') return node.items.length === 0 || (node.flow && node.items.every(fitsInside))
  return (
    node.entries.length === 0 ||
    (node.flow &&
      node.entries.every(
        ({ key, value }) => fitsInside(key) && fitsInside(value) && !isLongKey(spell(key, 'key').head)
      ))
  )
}

const fitsInside = (node: Node): boolean => !hasComments(node) && !('below' in node) && isFlow(node)

const isLongKey = (text: string): boolean => text.length > LONGEST_SIMPLE_KEY

/**
 * Writes a tree as YAML with two-space indents. The library's writer is not used because it respells
 * scalars and refolds block scalars.
 */
export class Writer {
  readonly #lines: string[] = []
  #length = 0
  /** A blank line after a `|+` scalar would become part of its value. */
  #blankLineCounts = false
  /** The dashes of list items whose first line is still to come. */
  #dashes = ''
  /** The list under a key that was written last. The jobs of a stage all have the same `needs`. */
  #lastList: { items: readonly Node[]; indent: string; text: string } | undefined

  /** @param annotate Replaces the comment after each value. */
  constructor(
    private readonly limit = MAX_OUTPUT_BYTES,
    private readonly annotate: (node: Node) => string | undefined = node => node.comment
  ) {}

  toString(): string {
    const text = `${this.#lines.join('\n')}\n`
    if (Buffer.byteLength(text) > this.limit) throw tooLarge()
    return text
  }

  blankLine(): void {
    if (!this.#blankLineCounts && !this.#dashes && this.#lines.at(-1)) this.#push('')
  }

  comments(lines: readonly string[] | undefined, indent: string): void {
    if (!lines) return
    // Above a step's first key, a comment goes above the step's dash.
    const margin = this.#dashes ? indent.slice(0, this.#dashes.indexOf('-')) : indent
    for (const text of lines) {
      if (text === '') this.blankLine()
      else this.#push(margin + oneLine(text))
    }
  }

  entry({ key, value }: Entry, indent: string, isFirst = false): void {
    this.#above(key, indent, isFirst)
    const name = spell(key, 'key').head
    if (isLongKey(name)) this.#line(indent, `? ${name}`)
    this.#value(isLongKey(name) ? ':' : `${name}:`, value, indent)
  }

  item(node: Node, indent: string): void {
    this.#above(node, indent, false)
    this.#value('-', node, indent)
  }

  /** A value on one line, however it was written. Its comments are lost. */
  inBrackets(node: Node): string {
    return this.#flow(
      mapScalars(
        node,
        one => (fitsFlow(one) ? one : { ...one, spelling: undefined }),
        key => (fitsFlow(key) ? key : { ...key, spelling: undefined })
      )
    )
  }

  #spend(characters: number): void {
    this.#length += characters
    if (this.#length > this.limit) throw tooLarge()
  }

  #push(text: string): void {
    this.#spend(text.length + 1)
    this.#lines.push(text)
    this.#blankLineCounts = false
  }

  #line(indent: string, text: string, comment?: string): void {
    this.#push((this.#dashes || indent) + text + (comment ? ` ${oneLine(comment)}` : ''))
    this.#dashes = ''
  }

  #above({ above }: Node, indent: string, isFirst: boolean): void {
    this.comments(isFirst && above?.[0] === '' ? above.slice(1) : above, indent)
  }

  #value(lead: string, node: Node, indent: string): void {
    const inner = `${indent}  `
    if (node.kind === 'scalar') {
      this.#scalar(lead, node, indent)
      return
    }
    const comment = this.annotate(node)
    if (isFlow(node)) {
      const before = this.#length
      const text = this.#flow(node)
      this.#length = before
      this.#line(indent, `${lead} ${text}`, comment)
    } else {
      if (lead !== '-') this.#line(indent, lead, comment)
      else {
        if (comment) this.comments([comment], indent)
        this.#dashes = `${this.#dashes || indent}- `
      }
      this.#members(node, inner)
    }
    this.comments(node.below, inner)
  }

  #members(node: Mapping | Sequence, indent: string): void {
    if (node.kind === 'mapping')
      node.entries.forEach((member, index) => this.entry(member, indent, index === 0))
    else this.#items(node.items, indent)
  }

  #items(items: readonly Node[], indent: string): void {
    const last = this.#dashes ? undefined : this.#lastList
    if (last?.items === items && last.indent === indent) {
      this.#push(last.text)
      return
    }
    const first = this.#dashes ? undefined : this.#lines.length
    items.forEach((item, index) => {
      this.#above(item, indent, index === 0)
      this.#value('-', item, indent)
    })
    if (
      first !== undefined &&
      items.every(
        item =>
          item.kind === 'scalar' &&
          item.spelling === undefined &&
          item.style === 'plain' &&
          !textOf(item).includes('\n')
      )
    )
      this.#lastList = { items, indent, text: this.#lines.slice(first).join('\n') }
  }

  #scalar(lead: string, node: Scalar, indent: string): void {
    const { head, lines, isBlock } = spell(node, 'block')
    const comment = this.annotate(node)
    // A comment cannot interrupt a plain or quoted scalar, so it follows the last line.
    const commentAt = isBlock ? -1 : lines.length - 1
    this.#line(indent, head ? `${lead} ${head}` : lead, commentAt < 0 ? comment : undefined)
    lines.forEach((text, index) =>
      this.#line(text && `${indent}  `, text, index === commentAt ? comment : undefined)
    )
    this.#blankLineCounts = isBlock && head.endsWith('+')
  }

  /** Counts as it goes, since aliases can make one line larger than memory. */
  #flow(node: Node): string {
    if (node.kind === 'sequence') return `[${node.items.map(item => this.#flow(item)).join(', ')}]`
    if (node.kind === 'mapping')
      return `{${node.entries.map(({ key, value }) => `${this.#flow(key)}: ${this.#flow(value)}`).join(', ')}}`
    const { head } = spell(node, 'flow')
    this.#spend(head.length)
    return head
  }
}
