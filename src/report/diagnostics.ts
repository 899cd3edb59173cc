import type { Diagnostic } from '../core/diagnostics/diagnostic.js'
import type { Problem } from '../core/diagnostics/problem.js'
import { COMMAND } from '../core/text/product.js'
import type { Span } from '../core/text/source-file.js'
import { oneLine, plural } from '../core/text/text.js'
import { noColour, type Paint } from './paint.js'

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

export function diagnosticText(diagnostic: Diagnostic, paint: Paint = noColour): string {
  const { at, level, message, code, related = [], hint } = diagnostic
  const colour = level === 'error' ? 'red' : 'yellow'
  const lines = [
    `${paint('bold', `${placeText(at)}:`)} ${paint(colour, `${level}:`)} ${oneLine(message)} [${code}]`,
    ...(typeof at === 'object' && at.file.path ? excerpt(at, text => paint(colour, text)) : []),
    ...related.map(note => `  ${paint('cyan', 'note:')} ${placeText(note.at)}: ${oneLine(note.message)}`),
    `  ${paint('cyan', 'hint:')} ${oneLine(hint)}`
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
