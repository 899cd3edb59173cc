import type { Report } from '../../diagnostics/problem.js'
import { eachScalar, type Node } from '../../yaml/tree.js'

/** These take only numbers, so a spelling cannot matter and quotes would be an error. */
const NUMERIC_KEYS = ['timeout-minutes', 'cancel-timeout-minutes', 'max-parallel']
const FREE_FORM_KEYS = ['env', 'with', 'matrix']

/** GitHub's runner writes numbers with 15 significant digits. */
function asGitHubReads(value: number): string {
  const rounded = Number(value.toPrecision(15))
  return Number.isFinite(value) && Math.abs(value) >= 1e15 ? rounded.toExponential() : String(rounded)
}

export function checkNumberSpelling(body: Node, report: Report): void {
  eachScalar(body, ({ value, spelling, span }, path) => {
    if (typeof value !== 'number' || spelling === undefined || asGitHubReads(value) === spelling) return
    if (NUMERIC_KEYS.includes(path.at(-1) ?? '') && !path.some(key => FREE_FORM_KEYS.includes(key))) return
    report({
      code: 'number-spelling',
      at: span,
      message: `GitHub reads ${spelling} as the number ${asGitHubReads(value)}`,
      hint: `write "${spelling}" in quotes to keep it exactly as written`
    })
  })
}
