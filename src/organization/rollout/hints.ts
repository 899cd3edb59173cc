// A rollout shares its code with `pull-request` mode, whose hints name inputs and steps that a rollout does not have.
import type { Problem } from '../../core/diagnostics/problem.js'
import { COMMAND, manualPage } from '../../core/text/product.js'
import { ACTIONS_LOCK_COMMAND } from '../../core/workflow/actions-lock.js'

const CHECK_OUT = 'check out the branch that the pull request is for, with no commit that is not pushed'

export function withRolloutHint(problem: Problem): Problem {
  if (problem.code === 'actions-lock')
    return {
      ...problem,
      hint: `in that repository, run ${COMMAND} update and then ${ACTIONS_LOCK_COMMAND}, and commit what they write: ${manualPage('bots.md#actionslock')}`
    }
  return /"pr-base"|actions\/checkout/.test(problem.hint) ? { ...problem, hint: CHECK_OUT } : problem
}
