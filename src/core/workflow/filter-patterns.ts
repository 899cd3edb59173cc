import { quote } from '../text/text.js'

// The patterns of `branches`, `tags` and `paths`: `*`, `**`, `?` and `+` after a character, `[0-9a-z]`, and a
// leading `!`. A backslash makes any of those plain.

export const PATTERN_FILTERS = ['branches', 'tags', 'paths']

interface PatternFault {
  readonly fault: string
  readonly hint: string
}

export const PIECES = /\\[^]|\[[^\]]*\]?|\*\*|[^]/gu

function faultInBrackets(piece: string): PatternFault | undefined {
  const hint = 'brackets take letters, digits and ranges such as a-z or 0-9; write "\\[" for a bracket itself'
  if (!piece.endsWith(']')) return { fault: 'its "[" is never closed', hint }
  if (!/^\[(?:[a-z]-[a-z]|[A-Z]-[A-Z]|\d-\d|[a-zA-Z\d])+\]$/.test(piece))
    return { fault: `${quote(piece)} is not a set of letters and digits`, hint }
  const [backwards] = [...piece.matchAll(/(\w)-(\w)/g)].find(([, from = '', to = '']) => from > to) ?? []
  return backwards === undefined
    ? undefined
    : { fault: `the range ${quote(backwards)} runs backwards`, hint: 'put the lower end first' }
}

/** Why GitHub cannot read a pattern, if it cannot. */
export function patternFault(pattern: string): PatternFault | undefined {
  if (pattern === '!') return { fault: 'nothing follows its "!"', hint: 'add the pattern to leave out' }
  let mayRepeat = false
  for (const [piece] of pattern.replace(/^!/, '').matchAll(PIECES)) {
    if ((piece === '?' || piece === '+') && !mayRepeat)
      return {
        fault: `its "${piece}" follows no character to repeat`,
        hint: `"*" matches any text; for the character itself, write "\\${piece}"`
      }
    const fault = piece.startsWith('[') ? faultInBrackets(piece) : undefined
    if (fault) return fault
    mayRepeat = !['*', '**', '?', '+'].includes(piece)
  }
  return undefined
}

/** Why no name can match a pattern, and what to do. */
export function deadPattern(text: string, filter: string): [string, string] | undefined {
  const pattern = text.replace(/^!/, '')
  if (filter === 'paths') {
    if (/^\.{0,2}\/|^\.$/.test(pattern))
      return [
        'paths are relative to the repository root, with no "./" or "/" before them',
        'remove that from the start of the pattern'
      ]
    if (pattern.endsWith('/'))
      return ['only files are matched, and no file\'s path ends with "/"', `write ${quote(`${text}**`)}`]
    if (pattern.includes('${{'))
      return ['an expression is not evaluated here', 'write the path out, or use an input']
    if (/\{[^{}]*,[^{}]*\}/.test(pattern))
      return ['braces are plain text here', 'give each choice an entry of its own']
    return pattern.trim() === pattern ? undefined : ['it starts or ends with a space', 'remove the space']
  }
  if (/^refs\/(heads|tags)\//.test(pattern))
    return ['names are matched without "refs/…/"', 'remove that prefix']
  return /[\s~^:]|\\[^!+]|\.\.|^\/|[/.]$/.test(pattern)
    ? [
        'git does not allow such a name, and a pattern is not a regular expression',
        'use *, **, ?, + and [0-9], and give each pattern an entry of its own'
      ]
    : undefined
}
