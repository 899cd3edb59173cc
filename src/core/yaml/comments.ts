import type { SourceFile, Span } from '../text/source-file.js'

const UNTIL_LINE_END = /[ \t,]*/y
const WHITESPACE = /\s*/y

function skip(pattern: RegExp, text: string, offset: number): number {
  pattern.lastIndex = offset
  pattern.test(text)
  return pattern.lastIndex
}

/**
 * Hands out a file's comments, in order, to the nodes that they belong to. The library's own choice is
 * not used: it gives the comment above a job to the job before, or to the stage.
 */
export class Comments {
  readonly #text: string
  readonly #spans: readonly Span[]
  #next = 0

  constructor(file: SourceFile, spans: readonly Span[]) {
    this.#text = file.text
    this.#spans = spans
  }

  get #start(): number {
    return this.#spans[this.#next]?.start ?? Infinity
  }

  #take(): string {
    const span = this.#spans[this.#next++]
    return span ? this.#text.slice(span.start, span.end).trimEnd() : ''
  }

  #column(offset: number): number {
    return offset === 0 ? 0 : offset - this.#text.lastIndexOf('\n', offset - 1) - 1
  }

  #followsBlankLine(offset: number): boolean {
    let at = offset - this.#column(offset) - 2
    while (this.#text[at] === ' ') at--
    return this.#text[at] === '\n'
  }

  /** The comments that are left before `offset`. With `spaced`, blank lines among them are kept too. */
  above(offset: number, spaced: boolean): string[] | undefined {
    let lines: string[] | undefined
    while (this.#start < offset) {
      if ((spaced || lines) && this.#followsBlankLine(this.#start)) (lines ??= []).push('')
      ;(lines ??= []).push(this.#take())
    }
    if ((spaced || lines) && this.#followsBlankLine(offset)) (lines ??= []).push('')
    return lines
  }

  /** The comment right after a value that ends at `offset`. */
  after(offset: number): string | undefined {
    if (this.#start === Infinity) return undefined
    return this.#start <= skip(UNTIL_LINE_END, this.#text, offset) ? this.#take() : undefined
  }

  /** The comment on the line of `offset`, if it comes before `limit`. */
  onLine(offset: number, limit: number): string | undefined {
    return this.#start < limit && this.#start < this.#text.indexOf('\n', offset) ? this.#take() : undefined
  }

  /** The comments that close a block: they are indented like it, and deeper than whatever comes next. */
  below(start: number, end: number): string[] | undefined {
    if (this.#start === Infinity) return undefined
    let content = Math.max(end, this.#spans[this.#next - 1]?.end ?? 0)
    let count = 0
    for (let span; (span = this.#spans[this.#next + count]); count++) {
      if (span.start > skip(WHITESPACE, this.#text, content)) break
      content = Math.max(content, span.end)
    }
    if (count === 0) return undefined

    content = skip(WHITESPACE, this.#text, content)
    const least = Math.max(this.#column(start), content < this.#text.length ? this.#column(content) + 1 : 0)
    const lines: string[] = []
    while (count-- > 0 && this.#column(this.#start) >= least) {
      if (this.#followsBlankLine(this.#start)) lines.push('')
      lines.push(this.#take())
    }
    return lines.length > 0 ? lines : undefined
  }
}
