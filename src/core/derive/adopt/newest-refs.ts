import { groupBy, groupsOf } from '../../text/collections.js'
import { isPinned, mapUses, type Use } from '../../workflow/uses.js'
import { hasVersion, isLowered } from '../../workflow/versions.js'
import { withText, type Scalar } from '../../yaml/tree.js'
import { mapJobs } from '../patch/job.js'
import { isRelease, refKey, refOf, remoteUsesIn, repositoryOfUse } from '../patch/refs.js'
import type { Member } from './kinds.js'

const isVersioned = ({ remote, node }: Use): boolean => hasVersion(remote?.ref ?? '', node.comment)

/** The newest of one action's releases. Of those that are equally new, or cannot be compared, it is the commonest. */
export function newestOf(uses: readonly Use[]): Use | undefined {
  const releases = groupsOf(uses.filter(isRelease), refKey)
    .sort((a, b) => b.length - a.length)
    .map(([use]) => use)
  const known = releases.filter(isVersioned)
  return known.find(use => !known.some(other => isLowered(other, use))) ?? releases[0]
}

/** Whether most workflows use an action at several versions, as when one job has to stay behind. */
function isMixedOnPurpose(uses: readonly { member: Member; use: Use }[]): boolean {
  const users = groupsOf(uses, ({ member }) => member)
  const mixed = users.filter(own => new Set(own.map(({ use }) => refKey(use))).size > 1)
  return mixed.length * 2 > users.length
}

/** The workflows of one kind, with each release of an action raised to the newest that any of them uses. */
export function withNewestRefs(members: readonly Member[]): Member[] {
  const releases = members.flatMap(member =>
    remoteUsesIn(member.workflow)
      .filter(isRelease)
      .map(use => ({ member, use }))
  )
  const newest = new Map(
    [...groupBy(releases, ({ use }) => repositoryOfUse(use))]
      .filter(([, uses]) => !isMixedOnPurpose(uses))
      .map(([action, uses]) => [action, newestOf(uses.map(({ use }) => use))])
  )
  const raised = (use: Use): Scalar => {
    const wanted = isRelease(use) ? newest.get(repositoryOfUse(use)) : undefined
    return !wanted?.remote || refKey(wanted) === refKey(use)
      ? use.node
      : {
          ...withText(use.node, `${use.name}@${wanted.remote.ref}`),
          comment: isPinned(wanted) || isPinned(use) ? refOf(wanted).comment : use.node.comment
        }
  }
  return members.map(member => ({
    ...member,
    workflow: mapJobs(member.workflow, job => mapUses(job, raised))
  }))
}
