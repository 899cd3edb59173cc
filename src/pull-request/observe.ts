import type { Head } from './checkout.js'
import type { State } from './decide.js'
import type { Edit } from './edits.js'
import { branchAt } from './inspect-branch.js'
import { pullsOf, requireOnBase, searchedPullsOf, tipOf, treeHolds, type Repository } from './reads.js'

/**
 * Reads the state in as few requests as it can: three, when there is nothing to do. To save one, it takes
 * an open pull request's word for the branch's tip, which may lag; `confirmed` must come before any write.
 */
export async function observe(repository: Repository, edits: readonly Edit[], head: Head): Promise<State> {
  const { base } = repository
  const differs = edits.length > 0
  const filtered = await pullsOf(repository)
  const lone = filtered.length === 0 ? await tipOf(repository) : undefined
  const all = lone === undefined ? filtered : await searchedPullsOf(repository, !differs)
  const pulls = all.filter(({ state }) => differs || state === 'open')
  const open = pulls.filter(({ state }) => state === 'open')
  const pull = open.find(one => one.base === base) ?? open[0] ?? pulls[0]
  if (!differs && !pull) return { differs, base }

  const tip = pull?.state === 'open' ? pull.head : filtered.length === 0 ? lone : await tipOf(repository)
  if (tip === undefined) return { differs, base, pull }
  // After a squash or a rebase the branch's commits are not on the base, yet nothing is lost with them.
  if (pulls.some(({ state, head: last }) => state === 'merged' && last === tip) && pull?.state !== 'open')
    return { differs, base, pull, branch: { tip, hasSameContent: false, isOvertaken: false } }
  return {
    differs,
    base,
    pull,
    branch: await branchAt(repository, tip, edits, head, pull?.state === 'closed' && pull.head === tip)
  }
}

async function withTrueTip(
  repository: Repository,
  state: State,
  edits: readonly Edit[],
  head: Head
): Promise<State> {
  if (state.pull?.state !== 'open') return state
  const tip = await tipOf(repository)
  if (tip === state.branch?.tip) return state
  return {
    ...state,
    branch: tip === undefined ? undefined : await branchAt(repository, tip, edits, head, false)
  }
}

/** The state with all that must be known before a write. */
export async function confirmed(
  repository: Repository,
  observed: State,
  edits: readonly Edit[],
  head: Head
): Promise<State> {
  const base = await requireOnBase(repository, head.commit)
  const state = await withTrueTip(repository, observed, edits, head)
  const isOpen = state.pull?.state === 'open'
  const isOutdated =
    base.behindBy > 0 &&
    (isOpen
      ? base.behindBy > (state.branch?.behindBy ?? Infinity)
      : await treeHolds(repository, base.tree, edits, 'after'))
  return { ...state, isOutdated }
}
