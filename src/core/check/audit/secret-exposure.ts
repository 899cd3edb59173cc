import { locate } from '../../yaml/locate.js'
import { spliced } from '../../yaml/splice.js'
import { nameOf, scalar, textOf, type Scalar } from '../../yaml/tree.js'
import { scriptOf, variableIn, type Rule, type Step } from '../subject.js'
import { flowsIn, interpolationsIn, isSecret } from './interpolations.js'

const PRINT = /(?:^|;|&&|\|\||\bthen|\belse|\bdo)[ \t]*(?:echo|printf|Write-Host|Write-Output)[ \t]/i
const JS_PRINT = /^\s*(?:console\.(?:log|info|warn|error)|core\.(?:info|notice|warning|error))\(/
/** Output that may be caught further on: a here-document, a function, a group or a loop with a redirection. */
const MAY_BE_CAUGHT =
  /<<|\$\([^)\n]{0,500}$|\(\)[ \t]*\{|^[ \t]*function |(?:[})]|\bdone|\bfi)[ \t]*(?:\|(?!\|)|>)|^[ \t]*exec[ \t]+\d?>/m

/** What a line of shell prints to the log, as offsets in it. A shell cannot be read in full, so doubt means none. */
function printedIn(line: string): [number, number] | undefined {
  const bare = line
    .replace(/"(?:[^"\\]|\\.)*"|'[^']*'/g, quoted => '_'.repeat(quoted.length))
    .replace(/(^|\s)#.*/, '')
  const match = PRINT.exec(bare)
  if (
    !match ||
    /\$\(|`|\\$|::[\w-]+(?: |::)|##\[/.test(line) ||
    /["']/.test(bare) ||
    /^[ \t]*printf[ \t]+-v/.test(bare)
  )
    return undefined
  const start = match.index + match[0].length
  const [command = ''] = bare.slice(start).split(/;|&&|\|\|/)
  return /[|>]/.test(command.replace(/1?>&2/, '')) ? undefined : [start, start + command.length]
}

/** The stretches of a script that it prints. Its expressions are blanked, since they are not shell. */
function printedStretches(step: Step, text: string): [number, number][] {
  if (!step.action && MAY_BE_CAUGHT.test(text)) return []
  return [...text.matchAll(/^.{1,2000}$/gm)].flatMap(({ 0: line, index }): [number, number][] => {
    const found = step.action ? JS_PRINT.test(line) && [0, `${line});`.indexOf(');')] : printedIn(line)
    return found ? [[index + (found[0] ?? 0), index + (found[1] ?? 0)]] : []
  })
}

function printedSecrets(step: Step, script: Scalar): { start: number; end: number }[] {
  const original = textOf(script)
  if (!/secrets|env|\$\{?\w/i.test(original) || !/echo|printf|write-|console\.|core\./i.test(original))
    return []
  const interpolations = interpolationsIn(script, step.envs)
  const text = textOf(
    spliced(
      scalar(original),
      interpolations.map(({ start, end }) => ({ start, end, text: '_'.repeat(end - start) }))
    )
  )
  // Inside single quotes a variable is just its name.
  const expanded = text.replace(/"(?:[^"\\\n]|\\.)*"?|('[^'\n]*'?)/g, (whole, single?: string) =>
    single ? '_'.repeat(whole.length) : whole
  )
  const variables = step.action ? [] : [...expanded.matchAll(/(?<!\\)\$(?:env:)?(?:(\w+)|\{(\w+)\})/g)]
  const assigned = new Set(text.match(/(?<=^[ \t]{0,80}(?:export )?)\w+(?==)/gm))
  const secrets = [
    ...interpolations.filter(({ flows }) => flows.some(isSecret)),
    ...variables.flatMap(({ 0: whole, 1: bare, 2: braced, index: start }) => {
      const name = bare ?? braced ?? ''
      const variable = assigned.has(name) ? undefined : variableIn(step.envs, name)
      // Only PowerShell ignores case.
      const isIt = variable && (nameOf(variable) === name || whole.startsWith('$env:'))
      return isIt && flowsIn(variable.value, variable.outer).some(isSecret)
        ? { start, end: start + whole.length }
        : []
    })
  ]
  if (secrets.length === 0) return []
  const isPrinted = new Uint8Array(text.length)
  for (const [from, to] of printedStretches(step, text)) isPrinted.fill(1, from, to)
  return secrets.filter(({ start }) => isPrinted[start])
}

export const secretExposure: Rule = ({ parts, steps }, report) => {
  for (const { node } of parts.flatMap(({ sites }) => sites)) {
    if (!/secrets/i.test(textOf(node))) continue
    for (const { start, end, flows } of interpolationsIn(node, []))
      if (flows.some(({ path, isWhole }) => isWhole && path.join('.') === 'secrets'))
        report({
          code: 'secret-exposure',
          at: locate(node, start, end),
          message:
            'toJSON(secrets) hands every secret of the repository to this job, in a form that masking may miss',
          hint: 'name each secret that is needed'
        })
  }

  for (const step of steps) {
    const script = scriptOf(step)
    for (const { start, end } of script ? printedSecrets(step, script) : [])
      report({
        code: 'secret-exposure',
        at: script && locate(script, start, end),
        message: 'this prints a secret to the log, where masking hides only its exact text',
        hint: 'do not print the secret; to see whether it is set, test it, as in [ -n "$TOKEN" ]'
      })
  }
}
