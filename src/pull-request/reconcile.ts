import type { Report } from '../core/diagnostics/problem.js'
import { quote } from '../core/text/text.js'
import { BranchMoved, createCommit, deleteBranch, moveBranch } from './branch.js'
import type { Head } from './checkout.js'
import { decide, type Branch, type Decision, type Pull, type State } from './decide.js'
import { addDetails } from './details.js'
import type { Edit } from './edits.js'
import { pendingIn, stampOf, WITHDRAWN, type Pending } from './marks.js'
import { confirmed, observe } from './observe.js'
import { changePull, openPull, type Wording } from './pulls.js'
import { requireOnBase, type Repository } from './reads.js'
import { wordsOf } from './rejections.js'
import type { PullSettings } from './settings.js'

/** What should be open, if anything differs. */
export interface Proposal extends Wording {
  readonly head: Head
  readonly edits: readonly Edit[]
  readonly commitMessage: string
}

export interface Result {
  readonly operation: Decision['operation']
  readonly pull?: Pick<Pull, 'number' | 'url'>
  /** One sentence, in our words alone. */
  readonly verdict: string
}

const NOTHING_TO_DO = {
  fresh: 'Nothing differs, so there is no pull request.',
  outdated: 'The base has moved on since this checkout, so this run leaves things to a newer one.',
  current: 'The open pull request is up to date.',
  declined:
    'A pull request with this content was closed, so it is not opened again. Delete its branch to have it back.'
}

function blocked(
  { branch, base }: Repository,
  pull: Pull | undefined,
  commit: string | undefined,
  report: Report
): Result {
  report({
    code: 'branch-blocked',
    message: commit
      ? `the branch ${quote(branch)} has a commit that is not ours, ${commit.slice(0, 12)}, so it is left as it is`
      : `the branch ${quote(branch)} has an open pull request into another branch than ${quote(base)}, so it is left as it is`,
    hint: 'merge its pull request or delete the branch, or name another with "pr-branch"'
  })
  return {
    operation: 'blocked',
    pull: pull?.state === 'open' ? pull : undefined,
    verdict: "The branch holds someone's work, so it was left alone."
  }
}

async function publish(
  repository: Repository,
  proposal: Proposal,
  tip: string,
  open: Pull | undefined,
  settings: PullSettings,
  report: Report
): Promise<Result> {
  const wording = (pending: Pending): Wording => ({
    title: proposal.title,
    body: `${proposal.body}\n${stampOf(tip, pending)}`
  })
  const hasDetails = settings.labels.length + settings.reviewers.length > 0
  const pull = open ?? (await openPull(repository, wording(hasDetails ? 'all' : []), settings.isDraft))
  // Only once: a label that a person took off stays off.
  const last = wording(await addDetails(repository, pull.number, pendingIn(pull.body), settings, report))
  if (pull.body !== last.body) await changePull(repository, pull.number, last)
  return open
    ? { operation: 'updated', pull, verdict: 'Updated the pull request.' }
    : { operation: 'created', pull, verdict: 'Opened a pull request.' }
}

async function withdraw(
  repository: Repository,
  pull: Pull,
  branch: Branch | undefined,
  { token }: PullSettings,
  report: Report
): Promise<Result> {
  // The branch goes first: left behind a closed pull request, it would pass for a declined one.
  const refusal = branch && (await deleteBranch(repository, branch.tip))
  await changePull(repository, pull.number, {
    state: 'closed',
    ...(refusal && { body: `${pull.body}\n${WITHDRAWN}` })
  })
  if (refusal)
    report({
      code: 'pull-request-detail',
      message: `cannot delete the branch ${quote(repository.branch)}: ${wordsOf(refusal, token)}`,
      hint: 'it will be used again; exempt it from the rule to have it deleted'
    })
  return { operation: 'closed', pull, verdict: 'Nothing differs any more, so the pull request was closed.' }
}

async function carryOut(
  repository: Repository,
  proposal: Proposal,
  state: State,
  settings: PullSettings,
  report: Report
): Promise<Result> {
  const decision = decide(state)
  const { pull, branch } = state
  switch (decision.operation) {
    case 'none':
      return { operation: 'none', pull, verdict: NOTHING_TO_DO[decision.why] }
    case 'blocked':
      return blocked(repository, pull, branch?.foreign, report)
    case 'closed':
      return withdraw(repository, decision.pull, branch, settings, report)
    default: {
      const tip =
        branch && !decision.push
          ? branch.tip
          : await createCommit(repository, proposal.head, proposal.edits, proposal.commitMessage)
      if (tip !== branch?.tip) await moveBranch(repository, branch?.tip, tip)
      return publish(
        repository,
        proposal,
        tip,
        decision.operation === 'updated' ? decision.pull : undefined,
        settings,
        report
      )
    }
  }
}

/** Reads all that the decision about a proposal depends on, and writes nothing. */
export async function stateFor(repository: Repository, { head, edits }: Proposal): Promise<State> {
  const observed = await observe(repository, edits, head)
  const isQuiet = decide(observed).operation === 'none'
  // A proposal that is already there has passed this check, and its run has no read to spare.
  if (isQuiet && !observed.differs && !head.isOnBase) await requireOnBase(repository, head.commit)
  return isQuiet ? observed : confirmed(repository, observed, edits, head)
}

/** Brings GitHub in line with the proposal. Each step is one that a later run can take up from. */
export async function reconcile(
  repository: Repository,
  proposal: Proposal,
  state: State,
  settings: PullSettings,
  report: Report
): Promise<Result> {
  try {
    return await carryOut(repository, proposal, state, settings, report)
  } catch (error) {
    if (error instanceof BranchMoved) return blocked(repository, state.pull, error.tip, report)
    throw error
  }
}
