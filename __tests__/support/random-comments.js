// Scatters numbered comments over YAML text, so that each can be looked for later.
import fc from 'fast-check'
import { Parser } from 'yaml'

/** One number for each line, used in turn: it picks where that line gets a comment, if anywhere. */
export const scatterings = () => fc.array(fc.noBias(fc.nat(7)), { minLength: 7, maxLength: 23 })

/** The numbers of the lines that are within a scalar of several lines, where `#` would be text. */
function linesInScalars(text) {
  const lineAt = offset => text.slice(0, offset).split('\n').length - 1
  const lines = new Set()
  JSON.stringify([...new Parser().parse(text)], (_, token) => {
    if (!token?.type?.endsWith('scalar')) return token
    const isBlock = token.type === 'block-scalar'
    const count = token.source.split('\n').length - 1
    for (let at = 0; count > 0 && at <= count + Number(isBlock); at++) lines.add(lineAt(token.offset) + at)
    return token
  })
  return lines
}

export function withComments(text, label, choices) {
  const inScalars = linesInScalars(text)
  const lines = text.split('\n').map((line, at) => {
    if (inScalars.has(at) || line.trim() === '' || line.includes('#')) return line
    const [indent, comment] = [/^ */.exec(line)[0], `# ${label}-${at}.`]
    const forms = [
      `${line} ${comment}`,
      `${indent}${comment}\n${line}`,
      `${line}\n${indent}${comment}`,
      `${line}\n${indent}  ${comment}`,
      `\n${indent}${comment}\n\n${line}`
    ]
    return forms[choices[at % choices.length]] ?? line
  })
  return `${lines.join('\n')}# ${label}-9999.\n`
}

export const numberedCommentsIn = text => text.match(/# [a-z]+-\d+\./g) ?? []
