import { hasErrors, judge } from '../core/diagnostics/diagnostic.js'
import { Refusal, usage, type Report } from '../core/diagnostics/problem.js'
import type { PlanOptions } from '../workspace/plan/options.js'
import { commonRules, prunedIn, type Plan } from '../workspace/plan/plan.js'
import { withDowngrades, writePlan } from '../workspace/plan/write-plan.js'
import { actionsLockProblems } from './actions-lock.js'
import { againstCommitted, committed, readHead } from './checkout.js'
import { clientFor, isRejection } from './client.js'
import { editsIn } from './edits.js'
import { proposalOf, scopeOf, targetFor, worthProposing } from './proposal.js'
import { reconcile, stateFor, type Result } from './reconcile.js'
import { rejectionProblem } from './rejections.js'
import type { PullSettings } from './settings.js'

export interface ProposalResult {
  /** Its workflows stand beside their committed files, not those of the work tree. */
  readonly plan: Plan
  readonly isWritten: boolean
  readonly result?: Result
}

/** Writes the workflows, and keeps one pull request open for as long as anything differs from HEAD. */
export async function propose(
  assembled: Plan,
  options: PlanOptions,
  settings: PullSettings
): Promise<ProposalResult> {
  const { selection, strict } = options
  const [root, other] = new Set([...assembled.sources, ...prunedIn(assembled)].map(one => one.root))
  if (root === undefined) return { plan: assembled, isWritten: false }
  if (other !== undefined)
    throw usage('the configurations are in different repositories', 'give each repository a step of its own')
  const head = await readHead(root)
  const proposed = await againstCommitted(root, assembled, options)
  const target = targetFor(proposed, head, settings)
  const plan = withDowngrades(proposed, strict)
  const written = hasErrors(plan.diagnostics) ? plan : writePlan(assembled, options)
  if (hasErrors(written.diagnostics)) return { plan: written, isWritten: false }

  const scope = { ...(await scopeOf(root, plan)), addPaths: settings.addPaths, cwd: selection.cwd }
  const edits = worthProposing(await editsIn(scope))
  const problems = await actionsLockProblems(file => committed(root, file), plan.workflows, edits)
  // The workflows stay in the plan: they were written, whatever comes of the pull request.
  const ending = (result?: Result): ProposalResult => ({
    plan: {
      ...plan,
      diagnostics: [...plan.diagnostics, ...judge(problems, commonRules(plan), strict)]
    },
    isWritten: true,
    result
  })
  if (hasErrors(ending().plan.diagnostics)) return ending()

  const [repository, proposal] = [
    { ...target, client: clientFor(settings.token) },
    proposalOf(plan, edits, head, settings)
  ]
  const report: Report = problem => void problems.push(problem)
  const reconciled = async (): Promise<Result> =>
    reconcile(repository, proposal, await stateFor(repository, proposal), settings, report)
  const result = await reconciled().catch((error: unknown) => {
    if (error instanceof Refusal) report(error.problem)
    else if (isRejection(error)) report(rejectionProblem(error, target, edits, settings.token))
    else throw error
    return undefined
  })
  return ending(result)
}
