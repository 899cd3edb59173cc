import { isUnfinished, WITHDRAWN } from './marks.js'

export interface Pull {
  readonly number: number
  readonly url: string
  readonly body: string
  readonly base: string
  /** Its last commit. That of a closed one no longer follows the branch. */
  readonly head: string
  readonly state: 'open' | 'merged' | 'closed'
}

export interface Branch {
  readonly tip: string
  /** A commit that is neither ours, nor on the base, nor merged through a pull request. */
  readonly foreign?: string
  /** It makes exactly the changes that we would. */
  readonly hasSameContent: boolean
  /** The base has changed those files since the branch left it. */
  readonly isOvertaken: boolean
  /** How many commits the base has gained since then. */
  readonly behindBy?: number
}

/** All that the decision depends on. */
export interface State {
  readonly differs: boolean
  readonly base: string
  /** The branch's open pull request, else its newest. */
  readonly pull?: Pull
  readonly branch?: Branch
  /** The checkout is older than the open proposal, or than a base that has its changes: an old run, run again. */
  readonly isOutdated?: boolean
}

export type Decision =
  | { readonly operation: 'none'; readonly why: 'fresh' | 'current' | 'declined' | 'outdated' }
  | { readonly operation: 'blocked'; readonly why: 'foreign' | 'retargeted' }
  | { readonly operation: 'closed'; readonly pull: Pull }
  | { readonly operation: 'created'; readonly push: boolean }
  | { readonly operation: 'updated'; readonly push: boolean; readonly pull: Pull }

export function decide({ differs, base, pull, branch, isOutdated }: State): Decision {
  const open = pull?.state === 'open' ? pull : undefined
  if (!differs && !open) return { operation: 'none', why: 'fresh' }
  if (branch?.foreign) return { operation: 'blocked', why: 'foreign' }
  if (open && open.base !== base) return { operation: 'blocked', why: 'retargeted' }
  if (isOutdated) return { operation: 'none', why: 'outdated' }
  if (open && !differs) return { operation: 'closed', pull: open }

  const push = !branch?.hasSameContent || branch.isOvertaken
  if (open)
    return push || isUnfinished(open.body, branch.tip)
      ? { operation: 'updated', push, pull: open }
      : { operation: 'none', why: 'current' }
  const isDeclined =
    pull?.state === 'closed' &&
    pull.base === base &&
    !pull.body.includes(WITHDRAWN) &&
    pull.head === branch?.tip &&
    branch.hasSameContent
  return isDeclined ? { operation: 'none', why: 'declined' } : { operation: 'created', push }
}
