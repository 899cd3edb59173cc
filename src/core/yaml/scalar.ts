import { unicodeEscape } from '../text/text.js'
import { scalarWritten } from './quick-parse.js'
import { isBlockStyle, textOf, type Scalar } from './tree.js'

type Context = 'block' | 'flow' | 'key'

/** A scalar's text: what follows its key, and the lines to indent beneath that. */
interface Spelt {
  readonly head: string
  readonly lines: readonly string[]
  readonly isBlock: boolean
}

// Safe only as escapes: YAML forbids most of these, and YAML 1.1 parsers break lines at the rest.
// eslint-disable-next-line no-control-regex
const NEEDS_ESCAPE = /[\0-\x08\v-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]|\p{Surrogate}/u
const UNSAFE_PLAIN = /^$|^[\s!"#%&'*,>@[\]`{|}]|^[-?:](\s|$)|:(\s|$)|\s#|\s$/
// Parsers disagree on "?" and a leading ":" inside brackets.
const UNSAFE_IN_FLOW = /[,[\]{}?]|^:/
// What some version of YAML reads as another type. It only decides how our own text is quoted.
const NOT_TEXT = /^(?:~|null|true|false|y|n|yes|no|off|<<|=|[-+]?\.(?:inf|nan)|[-+.]{0,2}\d[\d_a-fox.:+-]*)$/i

// With one of these letters, none takes a commit for a number.
const COMMIT = /^(?=.*[acdf])[\da-f]{40,64}$/

const WORDS = /^\w(?:[\w ./@-]*\w)?$/
const GENERATED_ID = /^[a-z]\w*--[\w-]+$/

const line = (head: string): Spelt => ({ head, lines: [], isBlock: false })

const doubleQuoted = (text: string): string =>
  JSON.stringify(text).replace(/[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g, unicodeEscape)

/** The author's spelling of a plain or quoted scalar, if it means the same in this context. */
function asWritten({ spelling, style }: Scalar, context: Context): Spelt | undefined {
  if (spelling === undefined || isBlockStyle(style)) return undefined
  if (NEEDS_ESCAPE.test(spelling) || (style === 'plain' && UNSAFE_PLAIN.test(spelling))) return undefined
  if (!spelling.includes('\n')) return line(spelling)
  if (context !== 'block') return undefined
  const [head = '', ...rest] = spelling.split('\n')
  return { head, lines: rest.map(text => text.replace(/^[ \t]+/, '')), isBlock: false }
}

function blockHeader(indicator: string, value: string): string {
  const chomping = value.endsWith('\n\n') ? '+' : value.endsWith('\n') ? '' : '-'
  return `${indicator}${/^\n*[ \t]/.test(value) ? '2' : ''}${chomping}`
}

const readsAs = ({ head, lines }: Spelt, value: string): boolean =>
  scalarWritten(`${head}\n${lines.map(text => (text ? `  ${text}\n` : '\n')).join('')}`) === value

const indentOf = (text: string): number => /^( *)[^ \n]/m.exec(text)?.[1]?.length ?? 0

/** The author's line breaks, which the value of a folded scalar no longer has. */
function folded(spelling: string, value: string): Spelt | undefined {
  const body = spelling.slice(spelling.indexOf('\n') + 1).replace(/\n$/, '')
  const indent = indentOf(body) - indentOf(value)
  const lines = body.split('\n').map(text => text.slice(indent))
  if (!value.endsWith('\n\n')) while (lines.at(-1) === '') lines.pop()
  const spelt = { head: blockHeader('>', value), lines, isBlock: true }
  return readsAs(spelt, value) ? spelt : undefined
}

function block({ style, spelling }: Scalar, value: string): Spelt | undefined {
  if (!/\S/.test(value) || NEEDS_ESCAPE.test(value)) return undefined
  const kept = style === 'folded' && spelling !== undefined ? folded(spelling, value) : undefined
  return kept ?? { head: blockHeader('|', value), lines: value.replace(/\n$/, '').split('\n'), isBlock: true }
}

function respelt({ style }: Scalar, value: string, context: Context): string {
  if (/[\n\t]/.test(value) || NEEDS_ESCAPE.test(value) || style === 'double') return doubleQuoted(value)
  const isSafe =
    !UNSAFE_PLAIN.test(value) &&
    (!NOT_TEXT.test(value) || COMMIT.test(value)) &&
    !(context === 'flow' && UNSAFE_IN_FLOW.test(value))
  if (style !== 'single' && isSafe) return value
  return style === 'single' || value.includes('"') ? `'${value.replaceAll("'", "''")}'` : doubleQuoted(value)
}

/** Whether a scalar can stand inside brackets, on one line, just as it was written. */
export function fitsFlow(node: Scalar): boolean {
  const text = node.spelling ?? textOf(node)
  if (isBlockStyle(node.style) || text.includes('\n')) return false
  return node.style !== 'plain' || (text !== '' && !UNSAFE_IN_FLOW.test(text))
}

export function spell(node: Scalar, context: Context): Spelt {
  const { value, style } = node
  if (typeof value !== 'string') return line(textOf(node))
  // Most scalars are plain words, or generated ids.
  if (style === 'plain' && (node.spelling === value ? WORDS : GENERATED_ID).test(value)) return line(value)
  const wantsBlock = isBlockStyle(style) || (style === 'plain' && value.includes('\n'))
  return (
    asWritten(node, context) ??
    (context === 'block' && wantsBlock ? block(node, value) : undefined) ??
    line(respelt(node, value, context))
  )
}
