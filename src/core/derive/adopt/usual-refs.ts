import { groupBy, groupsOf, sumOf } from '../../text/collections.js'
import { actionOf, isPinned, mapUses, type Use } from '../../workflow/uses.js'
import { compareUses } from '../../workflow/versions.js'
import { withText, type Scalar } from '../../yaml/tree.js'
import { mapJobs } from '../patch/job.js'
import { refKey, refOf, remoteUsesIn, repositoryOfUse } from '../patch/refs.js'
import type { Member } from './kinds.js'

/** Each action's refs, the one that most repositories use first, and of equally many the newest. */
export type RefRanks = ReadonlyMap<string, readonly Use[]>

function ranked(members: readonly Member[], tie: (a: Use, b: Use) => number): RefRanks {
  const uses = members.flatMap(({ repository, workflow }) =>
    remoteUsesIn(workflow).map(use => ({ repository, use }))
  )
  return new Map(
    [...groupBy(uses, ({ use }) => repositoryOfUse(use))].map(([action, all]) => [
      action,
      groupsOf(all, ({ use }) => refKey(use))
        .map(group => ({ use: group[0].use, users: new Set(group.map(one => one.repository)).size }))
        .sort((a, b) => b.users - a.users || tie(a.use, b.use) || (compareUses(b.use, a.use) ?? 0))
        .map(({ use }) => use)
    ])
  )
}

export const refRanksOf = (members: readonly Member[]): RefRanks => ranked(members, () => 0)

/** In `toolchain@stable` beside `toolchain@nightly`, the ref is an argument and no version. */
function actionsWithArguments(members: readonly Member[]): Set<string> {
  const mixed = members.flatMap(({ workflow }) =>
    groupsOf(remoteUsesIn(workflow), repositoryOfUse).flatMap(([first, ...others]) =>
      others.some(use => refKey(use) !== refKey(first) && compareUses(use, first) === undefined)
        ? repositoryOfUse(first)
        : []
    )
  )
  return new Set(mixed)
}

/**
 * The workflows of one kind with one version of each action, which `actions` will give back.
 * @param voters Those whose versions count.
 * @param everywhere Decides a tie, so that the bases of a library agree where they can.
 */
export function withUsualRefs(
  members: readonly Member[],
  voters: readonly Member[],
  everywhere: RefRanks
): Member[] {
  const rankOf = (use: Use): number =>
    everywhere.get(repositoryOfUse(use))?.findIndex(one => refKey(one) === refKey(use)) ?? 0
  const [usual, untouched] = [ranked(voters, (a, b) => rankOf(a) - rankOf(b)), actionsWithArguments(members)]
  const change = (use: Use): Scalar => {
    const [wanted] = untouched.has(repositoryOfUse(use)) ? [] : (usual.get(repositoryOfUse(use)) ?? [])
    return !wanted?.remote || refKey(wanted) === refKey(use)
      ? use.node
      : {
          ...withText(use.node, `${use.name}@${wanted.remote.ref}`),
          comment: isPinned(wanted) || isPinned(use) ? refOf(wanted).comment : use.node.comment
        }
  }
  return members.map(member => ({
    ...member,
    workflow: mapJobs(member.workflow, job => mapUses(job, change))
  }))
}

/** Positive if one workflow's actions are mostly at higher versions than another's, which tells the newer copy. */
export function compareAge(a: Member, b: Member): number {
  const others = new Map(remoteUsesIn(b.workflow).map(use => [actionOf(use), use]))
  return sumOf(remoteUsesIn(a.workflow), use => {
    const other = others.get(actionOf(use))
    return Math.sign((other && compareUses(use, other)) ?? 0)
  })
}
