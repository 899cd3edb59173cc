import { uniqueBy } from '../collections.js'
import { byCodePoint } from '../text.js'
import type { Span } from '../yaml/source-file.js'
import { CODES, type Code } from './codes.js'
import type { Problem } from './problem.js'

export type Level = 'error' | 'warning'
export type Rules = ReadonlyMap<Code, Level | 'off'>

export interface Diagnostic extends Problem {
  readonly level: Level
}

const IGNORE = /#\s*gh-ci-assembler:\s*ignore\[([\w\s,-]*)\]/g

function isIgnored({ at, code }: Problem): boolean {
  if (typeof at !== 'object' || !at.file.mentionsIgnore) return false
  const { line } = at.file.position(at.start)
  const nearby = `${at.file.line(line - 1)}\n${at.file.line(line)}`
  return [...nearby.matchAll(IGNORE)].some(([, codes = '']) => codes.split(/[\s,]+/).includes(code))
}

function levelOf(problem: Problem, rules: Rules, strict: boolean): Level | 'off' {
  const usual = CODES[problem.code]
  if (usual === 'fixed') return 'error'
  const level = rules.get(problem.code) ?? usual
  if (level !== 'warning') return level
  if (isIgnored(problem)) return 'off'
  return strict ? 'error' : 'warning'
}

export const pathOf = (at: Span | string | undefined): string | undefined =>
  typeof at === 'object' ? at.file.path : at

const offsetOf = ({ at }: Problem): number => (typeof at === 'object' ? at.start : -1)

/** In order of place, and each once: an anchor or a file's `env` repeats one mistake in many jobs. */
export function inOrder(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  return uniqueBy(diagnostics, one =>
    [one.level, one.code, pathOf(one.at), offsetOf(one), one.message].join('\n')
  ).sort((a, b) => byCodePoint(pathOf(a.at) ?? '', pathOf(b.at) ?? '') || offsetOf(a) - offsetOf(b))
}

/** A value that is wrong as a whole, once inputs are put into it, is most likely wrong for those. */
function atInputs(problem: Problem): Problem {
  const { at, related = [] } = problem
  const [first, ...others] = (typeof at === 'object' && at.inputs) || []
  if (!first || typeof at !== 'object') return problem
  const notes = [
    { at, message: 'this input is used here' },
    ...others.map(other => ({ at: other, message: 'so is this one' }))
  ]
  return { ...problem, at: first, related: [...notes, ...related] }
}

/** Gives each problem its level, and drops those that are silenced or that only follow from an error. */
export function judge(problems: readonly Problem[], rules: Rules = new Map(), strict = false): Diagnostic[] {
  // Where our own shape is wrong, GitHub's parser has nothing to add.
  const misshapen = new Set(problems.filter(({ code }) => code === 'invalid-source').map(({ at }) => at))
  return inOrder(
    problems.flatMap(problem => {
      if (problem.code === 'github-syntax' && misshapen.has(problem.at)) return []
      if (problem.follows && levelOf(problem.follows, rules, strict) === 'error') return []
      const level = levelOf(problem, rules, strict)
      const placed = atInputs(problem)
      return level === 'off' || (placed !== problem && levelOf(placed, rules, strict) === 'off')
        ? []
        : [{ ...placed, level }]
    })
  )
}

export const hasErrors = (diagnostics: readonly Diagnostic[]): boolean =>
  diagnostics.some(({ level }) => level === 'error')
