import { uniqueBy } from '../text/collections.js'
import { lineOf, routeOf, type Span } from '../text/source-file.js'
import { byCodePoint } from '../text/text.js'
import { CODES, type Code } from './codes.js'
import type { Problem } from './problem.js'

export type Level = 'error' | 'warning'
export type Rules = ReadonlyMap<Code, Level | 'off'>

export interface Diagnostic extends Problem {
  readonly level: Level
}

export const IGNORE_COMMENT = /#\s*gh-ci-assembler:\s*ignore\[([\w\s,-]*)\]/g

/** Tells whether a comment silences a problem. One that has a problem on its own line is about that one. */
function ignorer(problems: readonly Problem[]): (problem: Problem) => boolean {
  const keyOf = (code: Code, at: Span, line = lineOf(at)): string => `${code} ${line} ${at.file.path}`
  const taken = new Set(
    problems.flatMap(({ code, at }) =>
      typeof at === 'object' && at.file.mentionsIgnore ? keyOf(code, at) : []
    )
  )
  return ({ at, code }) => {
    if (typeof at !== 'object' || !at.file.mentionsIgnore) return false
    const line = lineOf(at)
    const lines = taken.has(keyOf(code, at, line - 1)) ? [line] : [line - 1, line]
    return lines.some(number =>
      [...at.file.line(number).matchAll(IGNORE_COMMENT)].some(([, codes = '']) =>
        codes.split(/[\s,]+/).includes(code)
      )
    )
  }
}

function levelUnder(
  problem: Problem,
  rules: Rules,
  strict: boolean,
  isIgnored: (problem: Problem) => boolean
): Level | 'off' {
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
    ...others.map(other => ({ at: other, message: 'this input is used in the same value' }))
  ]
  return { ...problem, at: first, related: [...notes, ...related] }
}

function withRoute(problem: Problem, { at }: Problem): Problem {
  const route = typeof at === 'object' ? routeOf(at) : []
  return route.length > 0 ? { ...problem, related: [...route, ...(problem.related ?? [])] } : problem
}

/** Gives each problem its level, and drops those that are silenced or that only follow from an error. */
export function judge(problems: readonly Problem[], rules: Rules = new Map(), strict = false): Diagnostic[] {
  const isIgnored = ignorer(problems)
  const levelOf = (problem: Problem): Level | 'off' => levelUnder(problem, rules, strict, isIgnored)
  // Where our own shape is wrong, GitHub's parser has nothing to add.
  const misshapen = new Set(problems.filter(({ code }) => code === 'invalid-source').map(({ at }) => at))
  return inOrder(
    problems.flatMap(problem => {
      if (problem.code === 'github-syntax' && misshapen.has(problem.at)) return []
      if (problem.follows && levelOf(problem.follows) === 'error') return []
      const level = levelOf(problem)
      const placed = atInputs(problem)
      return level === 'off' || (placed !== problem && levelOf(placed) === 'off')
        ? []
        : [{ ...withRoute(placed, problem), level }]
    })
  )
}

export const hasErrors = (diagnostics: readonly Diagnostic[]): boolean =>
  diagnostics.some(({ level }) => level === 'error')
