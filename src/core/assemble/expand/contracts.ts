import type { Problem, Report } from '../../diagnostics/problem.js'
import { didYouMean, suggest } from '../../diagnostics/suggest.js'
import type { Sources } from '../../sources/sources.js'
import type { Span } from '../../text/source-file.js'
import { quote } from '../../text/text.js'
import { textOf, type Scalar } from '../../yaml/tree.js'
import type { Declared } from './declare.js'

export const lockOf = ({ package: owner, sourceId }: Declared): Scalar | undefined =>
  owner?.locked.find(name => textOf(name) === sourceId)

/** Checks each package's `requires`, and that its `locked` names its jobs. */
export function checkContracts({ packages, isComplete }: Sources, report: Report): void {
  const declared = new Set(packages.map(({ ownId }) => ownId))
  for (const { ownId, requires, locked, hooks, isWhole } of packages) {
    for (const name of requires.filter(one => isComplete && !declared.has(textOf(one))))
      report({
        code: 'missing-package',
        at: name.span,
        message: `package ${quote(ownId)} requires package ${quote(textOf(name))}, which is not loaded`,
        hint:
          didYouMean(textOf(name), declared) ??
          'add it to "packages"; what counts is the id in its file, not an "as"'
      })
    const ids = new Set(hooks.map(({ id }) => id))
    for (const name of locked.filter(one => isWhole && !ids.has(textOf(one))))
      report({
        code: 'unknown-job',
        at: name.span,
        message: `"locked" names ${quote(textOf(name))}, but this package has no such job`,
        hint: suggest(textOf(name), [...ids], 'its jobs are')
      })
  }
}

export const lockedProblem = (
  job: Declared,
  lock: Scalar,
  at: Span,
  fault: string,
  hint: string
): Problem => ({
  code: 'locked',
  at,
  message: `job ${quote(job.id)} is locked by its package, ${fault}`,
  related: [{ at: lock.span, message: 'it is locked here' }],
  hint
})
