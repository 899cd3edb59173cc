import type { Job, Pipeline } from '../assemble/link/pipeline.js'
import { attempt, type Report } from '../diagnostics/problem.js'
import { isComputed } from '../expressions/embedded.js'
import type { Lock } from '../sources/lock.js'
import { revisionKey, type Revision } from '../sources/remote.js'
import { isPresent } from '../text/collections.js'
import type { Span } from '../text/source-file.js'
import { actionMatcher } from '../workflow/action-globs.js'
import { isCommit, mapUses, worksOnlyByTag, type Use } from '../workflow/uses.js'
import { withText, type Scalar } from '../yaml/tree.js'

/** Gives a revision's commit, or nothing if that is already reported, or refuses. */
export type PinOf = (revision: Revision, at: Span) => string | undefined

/** `pin_actions`: each action at the commit that the lock has for its ref. */
export function withPins({ jobs, sources }: Pipeline, pinOf: PinOf, report: Report): Job[] {
  const isExcepted = actionMatcher(sources.configuration.unpinned)
  const commits = new Map<string, string | undefined>()
  const pinned = (use: Use): Scalar => {
    const { node, remote } = use
    if (isExcepted(use) || worksOnlyByTag(use)) return node
    if (!remote || isCommit(remote.ref) || isComputed(node)) return node
    const key = revisionKey(remote)
    if (!commits.has(key))
      commits.set(
        key,
        attempt(report, () => pinOf(remote, node.span))
      )
    const commit = commits.get(key)
    if (commit === undefined) return node
    return {
      ...withText(node, `${remote.name}@${commit}`),
      comment: [`# ${remote.ref}`, node.comment].filter(isPresent).join(' ')
    }
  }
  return jobs.map(job => ({ ...job, body: mapUses(job.body, pinned) }))
}

/** The pipeline as version 1.0 pinned it: what works only by tag too. */
export function withFormerPins(pipeline: Pipeline, pins: Lock['pins']): Pipeline {
  const pinned = (use: Use): Scalar => {
    const commit = use.remote && worksOnlyByTag(use) && pins.get(revisionKey(use.remote))
    return commit ? withText(use.node, `${use.name}@${commit}`) : use.node
  }
  return { ...pipeline, jobs: pipeline.jobs.map(job => ({ ...job, body: mapUses(job.body, pinned) })) }
}
