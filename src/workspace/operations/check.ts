import { outdatedProblem } from '../../core/changes/existing.js'
import { generateCommand } from '../find/command.js'
import type { Request } from '../find/request.js'
import { withWarnings, type Outcome } from './outcome.js'

/** Adds what is worth a warning only when the existing workflows are to stay. */
export const asCheck = (outcome: Outcome, request: Request): Outcome =>
  withWarnings(outcome, request, built => {
    const { existing, invocation, layout, output } = built
    return existing.state === 'outdated'
      ? [outdatedProblem(existing, built, output.path, generateCommand(invocation, layout.root))]
      : []
  })
