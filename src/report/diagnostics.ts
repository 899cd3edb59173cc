import type { Diagnostic } from '../core/diagnostics/diagnostic.js'
import type { Problem } from '../core/diagnostics/problem.js'
import { COMMAND } from '../core/text/product.js'
import type { Span } from '../core/text/source-file.js'
import { oneLine, plural } from '../core/text/text.js'
import { noColour, type Colour, type Paint } from './paint.js'

const EXCERPT_WIDTH = 160

export interface Location {
  readonly file?: string
  readonly line?: number
  readonly column?: number
  readonly endLine?: number
  /** Just past the last character. */
  readonly endColumn?: number
}

export function locationOf(at: Problem['at']): Location {
  if (typeof at !== 'object') return { file: at }
  if (at.file.path === '') return {}
  const start = at.file.position(at.start)
  const last = at.file.position(Math.max(at.start, at.end - 1))
  return { file: at.file.path, ...start, endLine: last.line, endColumn: last.column + 1 }
}

export function placeText(at: Problem['at']): string {
  const { file, line, column } = locationOf(at)
  return oneLine(line === undefined ? (file ?? COMMAND) : `${file}:${line}:${column}`)
}

/** The source line with its fault underlined. Of a long line, only the part around the fault. */
function excerpt({ file, start, end }: Span, underline: (text: string) => string): string[] {
  const { line, column } = file.position(start)
  const text = file.line(line)
  const from = column > EXCERPT_WIDTH - 40 ? column - 40 : 0
  const to = from + EXCERPT_WIDTH
  const before = oneLine((from > 0 ? '…' : '') + text.slice(from, column - 1))
  const marked = oneLine(text.slice(column - 1, Math.min(to, column - 1 + end - start)))
  const rest = oneLine(text.slice(column - 1, to)) + (text.length > to ? '…' : '')
  const number = String(line).padStart(5)
  return [
    `${number} | ${before}${rest}`.trimEnd(),
    `${' '.repeat(number.length)} | ${before.replace(/[^\t]/gu, ' ')}${underline('^'.repeat(marked.length || 1))}`
  ]
}

const colourOf = ({ level }: Diagnostic): Colour => (level === 'error' ? 'red' : 'yellow')

/** The first line of a diagnostic, in the form that editors and CI logs know: `file:line:column: level: message`. */
export function headline(diagnostic: Diagnostic, paint: Paint): string {
  const { at, level, message, code } = diagnostic
  return `${paint('bold', `${placeText(at)}:`)} ${paint(colourOf(diagnostic), `${level}:`)} ${oneLine(message)} [${code}]`
}

export const hintLine = ({ hint }: Diagnostic, paint: Paint): string =>
  `  ${paint('cyan', 'hint:')} ${oneLine(hint)}`

export function diagnosticText(diagnostic: Diagnostic, paint: Paint = noColour): string {
  const { at, related = [] } = diagnostic
  const lines = [
    headline(diagnostic, paint),
    ...(typeof at === 'object' && at.file.path ? excerpt(at, text => paint(colourOf(diagnostic), text)) : []),
    ...related.map(note => `  ${paint('cyan', 'note:')} ${placeText(note.at)}: ${oneLine(note.message)}`),
    hintLine(diagnostic, paint)
  ]
  return `${lines.join('\n')}\n`
}

/** As in "2 errors and 1 warning". */
export function tally(diagnostics: readonly Diagnostic[]): string {
  return (['error', 'warning'] as const)
    .map(level => [level, diagnostics.filter(one => one.level === level).length] as const)
    .filter(([, count]) => count > 0)
    .map(([level, count]) => plural(count, level))
    .join(' and ')
}
