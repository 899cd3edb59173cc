import {
  COLLECTION_STYLE,
  EVENT_ID,
  getScalarValue,
  parseEvents,
  SCALAR_STYLE,
  type Event,
  type ScalarEvent
} from 'js-yaml'
import { MAX_DEPTH } from '../text/limits.js'
import type { SourceFile, Span } from '../text/source-file.js'
import type { Budget } from './budget.js'
import { plainValue, type PairSyntax, type Parsed, type ScalarSyntax, type Syntax } from './syntax.js'
import { isBlockStyle, type Style } from './tree.js'

// Most files are plain and sound, and js-yaml reads those in a third of the time. Its events have no comments and
// no ends, but between them lie only comments and punctuation. Any other file is left to `parse.ts`, which has the
// messages. A test holds the two to the same trees.

/** Its events cannot be stopped at a limit, so the text must be too short to hold many. */
const LONGEST = 600_000
const LONGEST_KEY = 1000
// The libraries differ on these, or YAML forbids them.
// eslint-disable-next-line no-control-regex
const UNUSUAL = /[\0-\t\v-\x1f\x7f-\x9f\ufeff\ufffe\uffff]/

const STYLES: Readonly<Record<ScalarEvent['style'], Style>> = {
  [SCALAR_STYLE.PLAIN]: 'plain',
  [SCALAR_STYLE.SINGLE_QUOTED]: 'single',
  [SCALAR_STYLE.DOUBLE_QUOTED]: 'double',
  [SCALAR_STYLE.LITERAL_BLOCK]: 'literal',
  [SCALAR_STYLE.FOLDED_BLOCK]: 'folded'
}

// js-yaml lets a member of a block follow another on its line.
const LINE_END = /(?<=\n)| *[\n#]/y
const COLON = / *:/y
const TO_DASH = /(?:[ \n]|#[^\n]*\n)*-/y
const SPACES = / */y
const TO_HEADER = /(?:[ \n:-]|&[\w.-]+[ \n]|#[^\n]*\n)*(?=[|>])/y
const TO_BRACKET = /(?:[ \n,:]|#[^\n]*\n)*[\]}]/y

class Unusual extends Error {}

class EventReader {
  readonly comments: Span[] = []
  tokens = 0
  next = 1
  /** The end of what has been read, and the first `#` from there on. */
  #offset = 0
  #hash: number

  constructor(
    private readonly file: SourceFile,
    private readonly events: readonly Event[]
  ) {
    this.#hash = file.text.indexOf('#')
  }

  /** Passes the comments before `start`, and then a value up to `end`. */
  pass(start: number, end: number): void {
    const { text } = this.file
    while (this.#hash >= 0 && this.#hash < end) {
      const isComment = this.#hash < start
      const stop = isComment ? (text.indexOf('\n', this.#hash) + 1 || text.length + 1) - 1 : end
      if (isComment) this.comments.push(this.file.span(this.#hash, stop))
      this.#hash = text.indexOf('#', stop)
    }
    this.#offset = end
  }

  #after(pattern: RegExp, offset = this.#offset): number {
    pattern.lastIndex = offset
    if (!pattern.test(this.file.text)) throw new Unusual()
    return pattern.lastIndex
  }

  /** @param indicator What leads to the place of a value that is left out. */
  node(indicator?: RegExp): Syntax {
    const event = this.events[this.next++]
    if (!event || !('anchorStart' in event)) throw new Unusual()
    const anchor =
      event.anchorStart < 0 ? undefined : this.file.text.slice(event.anchorStart, event.anchorEnd)
    if (anchor !== undefined && !/^[\w.-]+$/.test(anchor)) throw new Unusual()
    if (event.type === EVENT_ID.ALIAS) {
      this.tokens++
      this.pass(event.anchorStart - 1, event.anchorEnd)
      return {
        kind: 'alias',
        start: event.anchorStart - 1,
        end: event.anchorEnd,
        anchor: undefined,
        name: anchor ?? ''
      }
    }
    if (event.tagStart >= 0) throw new Unusual()
    if (event.type === EVENT_ID.SCALAR)
      return event.valueStart < 0 ? this.#blank(anchor, indicator) : this.#scalar(event, anchor)
    const { start } = event
    const isBlock = event.style === COLLECTION_STYLE.BLOCK
    if (!isBlock && !'[{'.includes(this.file.text.charAt(start))) throw new Unusual()
    this.pass(start, isBlock ? start : start + 1)
    if (event.type === EVENT_ID.MAPPING) {
      const pairs = this.#pairs(isBlock)
      return { kind: 'mapping', start, end: this.#close(isBlock), anchor, isBlock, pairs }
    }
    const items: Syntax[] = []
    while (this.events[this.next]?.type !== EVENT_ID.POP) {
      if (isBlock && items.length > 0) this.#after(LINE_END)
      items.push(this.node(isBlock ? TO_DASH : undefined))
    }
    this.tokens += items.length
    return { kind: 'sequence', start, end: this.#close(isBlock), anchor, isBlock, items }
  }

  #pairs(isBlock: boolean): PairSyntax[] {
    const pairs: PairSyntax[] = []
    while (this.events[this.next]?.type !== EVENT_ID.POP) {
      if (isBlock && pairs.length > 0) this.#after(LINE_END)
      const key = this.node()
      if (key.kind !== 'scalar' || key.anchor !== undefined || key.end - key.start > LONGEST_KEY)
        throw new Unusual()
      this.#offset = this.#after(COLON)
      const comments = this.comments.length
      const value = this.node(SPACES)
      // The other library refuses some values that have a comment between them and their key.
      if (value.kind === 'scalar' && this.comments.length > comments && !isBlockStyle(value.style))
        throw new Unusual()
      pairs.push({ key, value })
    }
    this.tokens += pairs.length
    return pairs
  }

  #close(isBlock: boolean): number {
    this.next++
    if (isBlock) return this.#offset
    const end = this.#after(TO_BRACKET)
    this.tokens++
    this.pass(end - 1, end)
    return end
  }

  #blank(anchor: string | undefined, indicator: RegExp | undefined): ScalarSyntax {
    if (anchor !== undefined || !indicator) throw new Unusual()
    const start = this.#after(SPACES, this.#after(indicator))
    this.pass(start, start)
    return { kind: 'scalar', start, end: start, anchor, value: null, style: 'plain' }
  }

  #scalar(event: ScalarEvent, anchor: string | undefined): ScalarSyntax {
    const { text } = this.file
    const style = STYLES[event.style]
    const value = getScalarValue(text, event)
    this.tokens++
    if (isBlockStyle(style)) return this.#block(event, anchor, style, value)
    const quote = style === 'plain' ? 0 : 1
    const start = event.valueStart - quote
    const end = event.valueEnd + quote
    if (style === 'double' && !event.fast && /\\[\nUx]|\\u[dD]/.test(text.slice(start, end)))
      throw new Unusual()
    this.pass(start, end)
    return { kind: 'scalar', start, end, anchor, value: quote ? value : plainValue(value), style }
  }

  #block(
    { valueStart, valueEnd }: ScalarEvent,
    anchor: string | undefined,
    style: Style,
    value: string
  ): ScalarSyntax {
    const { text } = this.file
    const start = this.#after(TO_HEADER)
    const body = text.slice(valueStart, valueEnd).replace(/(?<=\n)\n+$/, '')
    const lastLine = body.slice(body.lastIndexOf('\n', body.length - 2) + 1)
    // The other parser reads a block whose header has a number or "+", or whose first or last line is blank.
    if (/^.-?[\d+]/.test(text.slice(start, start + 3)) || !/^ +\S/.test(body) || !/\S *\n$/.test(lastLine))
      throw new Unusual()
    const end = valueStart + body.length
    this.pass(valueStart, end)
    return { kind: 'scalar', start, end, anchor, value, style }
  }
}

/** Gives nothing, and spends nothing, if the file is broken, passes a limit, or uses a rare part of YAML. */
export function quickParse(file: SourceFile, budget: Budget): Parsed | undefined {
  const { text } = file
  if (text.length > LONGEST || UNUSUAL.test(text)) return undefined
  try {
    const events = parseEvents(text, { maxDepth: MAX_DEPTH / 2 })
    const [first, root] = events
    if (
      first?.type !== EVENT_ID.DOCUMENT ||
      first.directives.length > 0 ||
      first.explicitEnd ||
      root?.type !== EVENT_ID.MAPPING
    )
      return undefined
    const reader = new EventReader(file, events)
    const contents = reader.node()
    reader.pass(text.length, text.length)
    if (reader.next + 1 !== events.length || !budget.allows('tokens', reader.tokens)) return undefined
    budget.spend('tokens', reader.tokens)
    return { contents, comments: reader.comments, tags: [] }
  } catch {
    return undefined
  }
}

/** The value of a scalar that is written so after a key, if it is one. */
export function scalarWritten(spelling: string): string | undefined {
  const text = `k: ${spelling}`
  try {
    const events = parseEvents(text, {})
    const value = events[3]
    return events.length === 6 && value?.type === EVENT_ID.SCALAR ? getScalarValue(text, value) : undefined
  } catch {
    return undefined
  }
}
