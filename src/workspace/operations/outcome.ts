import { hasErrors, inOrder, judge, type Diagnostic, type Rules } from '../../core/diagnostics/diagnostic.js'
import { Refusal, type Problem } from '../../core/diagnostics/problem.js'
import { REPORT_A_BUG } from '../../core/text/product.js'
import { messageOf } from '../../core/text/text.js'
import type { FileChange } from '../files/write.js'
import type { Dead } from '../find/dead-workflows.js'
import type { Request } from '../find/request.js'
import type { Built } from './build.js'

export interface Outcome {
  readonly diagnostics: readonly Diagnostic[]
  /** Empty after any error: one broken configuration stops them all. */
  readonly workflows: readonly Built[]
  /** Under `prune`, the workflows that writing deletes. */
  readonly pruned: readonly Dead[]
  /** During `update`: the changes that are no workflow's, as when a manifest lists none. */
  readonly stored: readonly FileChange[]
  /** Whether the workflows on disk are now these. */
  readonly isWritten: boolean
}

/** With no workflow: after an error, or from a command that makes none. */
export const bareOutcome = (diagnostics: readonly Diagnostic[]): Outcome => ({
  diagnostics,
  workflows: [],
  pruned: [],
  stored: [],
  isWritten: false
})

/** The first configuration's decide the level of what belongs to none. */
export const commonRules = ([first]: readonly Built[]): Rules | undefined =>
  first?.pipeline.sources.configuration.rules

export function withDiagnostics(outcome: Outcome, more: readonly Diagnostic[]): Outcome {
  const diagnostics = inOrder([...outcome.diagnostics, ...more])
  return hasErrors(diagnostics) ? bareOutcome(diagnostics) : { ...outcome, diagnostics }
}

export const withWarnings = (
  outcome: Outcome,
  { strict }: Request,
  problemsOfOne: (built: Built) => Problem[]
): Outcome =>
  withDiagnostics(
    outcome,
    outcome.workflows.flatMap(built =>
      judge(problemsOfOne(built), built.pipeline.sources.configuration.rules, strict)
    )
  )

/** Whatever a front caught, as an outcome like any other. */
export function failure(error: unknown): Outcome {
  const problem =
    error instanceof Refusal
      ? error.problem
      : ({
          code: 'internal',
          message: `unexpected failure: ${messageOf(error)}`,
          hint: REPORT_A_BUG
        } as const)
  return bareOutcome(judge([problem]))
}
