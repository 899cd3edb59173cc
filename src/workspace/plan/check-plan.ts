import { isStale, outdatedProblem } from '../../core/changes/existing.js'
import { generateCommand } from '../find/command.js'
import { isStaleCopy } from './plan-copies.js'
import { withProblemsOfEach, type Plan } from './plan.js'

/** Adds the warnings that matter only when the existing workflows are to stay. */
export const forChecking = (plan: Plan, strict: boolean): Plan =>
  withProblemsOfEach(plan, strict, planned => {
    const { existing, invocation, layout, output } = planned
    return existing.state === 'outdated'
      ? [outdatedProblem(existing, planned, output.path, generateCommand(invocation, layout.root))]
      : []
  })

/** Whether the repository's generated files differ in meaning from what its sources give. */
export const hasDrift = ({ workflows, copies }: Plan): boolean =>
  copies.some(isStaleCopy) || workflows.some(({ existing }) => isStale(existing))
