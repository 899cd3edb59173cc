import { sideBySide } from '../../changes/change.js'
import { pairSteps } from '../../changes/pairing.js'
import { commonest, groupBy, groupsOf } from '../../text/collections.js'
import { stepsOf } from '../../workflow/steps.js'
import { isPinned, useIn, usesOf, type Use } from '../../workflow/uses.js'
import { compareUses, isLowered } from '../../workflow/versions.js'
import {
  entriesOf,
  entry,
  get,
  scalar,
  textOf,
  withText,
  type Entry,
  type Node,
  type Scalar
} from '../../yaml/tree.js'
import { LEAST } from '../../sources/action-entries.js'

const jobsIn = (workflow: Node): Node[] => entriesOf(get(workflow, 'jobs')).map(({ value }) => value)

export const remoteUsesIn = (workflow: Node): Use[] =>
  jobsIn(workflow)
    .flatMap(usesOf)
    .filter(({ remote }) => remote)

export const repositoryOfUse = ({ remote }: Use): string => remote?.repository.toLowerCase() ?? ''

/** A use's ref as a value of `actions`. After a commit, the comment goes with it. */
export const refOf = (use: Use): Scalar => ({
  ...scalar(use.remote?.ref ?? ''),
  comment: isPinned(use) ? use.node.comment : undefined
})

export const refKey = (use: Use): string => `${use.remote?.ref ?? ''} ${refOf(use).comment ?? ''}`

/** Whether a use's ref is `v<digits>` or a commit. Any other may be a setting, as in `rust-toolchain@1.68`. */
export const isRelease = (use: Use): boolean =>
  isPinned(use) || /^v\d+(\.\d+)*(-[\w.-]+)?$/.test(use.remote?.ref ?? '')

/** The uses of one action that stand in the same place in two workflows. */
const pairedUses = (from: Node, to: Node): { old: Use; fresh: Use }[] =>
  sideBySide(get(from, 'jobs'), get(to, 'jobs'))
    .flatMap(({ before, after }) =>
      before && after ? [{ before, after }, ...pairSteps(stepsOf(before), stepsOf(after))] : []
    )
    .flatMap(({ before, after }) => {
      const [old, fresh] = [useIn(before), useIn(after)]
      return old?.remote && fresh?.remote && old.name === fresh.name ? { old, fresh } : []
    })

/**
 * The entries of `actions` that turn the library's refs into a workflow's, and that give way when the library moves:
 * `owner/action: '>= v7'` to go ahead, and otherwise `owner/action@v6: v4`. What no such entry gives is left to patches.
 */
export function yieldingRefsBetween(library: Node, to: Node): Entry[] {
  const wanted = groupBy(remoteUsesIn(to), repositoryOfUse)
  // A setting must not lapse when the library changes its own.
  const pairs = pairedUses(library, to).filter(({ old }) => isRelease(old))
  return groupsOf(pairs, ({ old }) => repositoryOfUse(old)).flatMap(group => {
    const changed = group.filter(({ old, fresh }) => refKey(old) !== refKey(fresh))
    const [first] = changed
    if (!first) return []
    const all = wanted.get(repositoryOfUse(first.old)) ?? []
    const [name, least] = [first.old.remote?.repository ?? '', refOf(first.fresh)]
    const isAhead =
      changed.every(({ old, fresh }) => refKey(fresh) === refKey(first.fresh) && isLowered(fresh, old)) &&
      all.every(use => compareUses(use, first.fresh) !== undefined && !isLowered(first.fresh, use))
    if (isAhead) return entry(name, { ...withText(least, LEAST + textOf(least)), style: 'single' })
    return groupsOf(changed, ({ old }) => old.remote?.ref).flatMap(same => {
      const [{ old }] = same
      const [{ fresh } = first] = commonest(same, one => refKey(one.fresh))
      // The entry changes every use at that ref, so it is of no use if one must stay there.
      const mustStay = all.some(use => use.remote?.ref === old.remote?.ref && refKey(use) !== refKey(fresh))
      return mustStay ? [] : entry(`${name}@${old.remote?.ref ?? ''}`, refOf(fresh))
    })
  })
}
