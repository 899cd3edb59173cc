import { judge } from '../../core/diagnostics/diagnostic.js'
import { Refusal } from '../../core/diagnostics/problem.js'
import { REPORT_A_BUG } from '../../core/text/product.js'
import { messageOf } from '../../core/text/text.js'
import { failedWith, type Outcome } from './operations.js'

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
  return failedWith(judge([problem]))
}
