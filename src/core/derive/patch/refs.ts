import { sideBySide } from '../../changes/change.js'
import { pairSteps } from '../../changes/pairing.js'
import { groupBy, groupsOf } from '../../text/collections.js'
import { stepsOf } from '../../workflow/steps.js'
import { isPinned, useIn, usesOf, type Use } from '../../workflow/uses.js'
import { entriesOf, entry, get, scalar, type Entry, type Node, type Scalar } from '../../yaml/tree.js'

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

/** The entries of `actions` that give one workflow's uses the refs that they have in another. Refs that no entry can give are left to patches. */
export function refsBetween(from: Node, to: Node): Entry[] {
  const pairs = sideBySide(get(from, 'jobs'), get(to, 'jobs'))
    .flatMap(({ before, after }) =>
      before && after ? [{ before, after }, ...pairSteps(stepsOf(before), stepsOf(after))] : []
    )
    .flatMap(({ before, after }) => {
      const [old, fresh] = [useIn(before), useIn(after)]
      return old?.remote && fresh?.remote && old.name === fresh.name ? { old, fresh } : []
    })
  const wanted = groupBy(remoteUsesIn(to), repositoryOfUse)
  return groupsOf(pairs, ({ old }) => repositoryOfUse(old)).flatMap(group => {
    const changed = group.filter(({ old, fresh }) => refKey(old) !== refKey(fresh))
    const [first] = changed
    const all = wanted.get(repositoryOfUse(group[0].old)) ?? []
    if (!first) return []
    const name = first.old.remote?.repository ?? ''
    if (all.every(use => refKey(use) === refKey(first.fresh))) return entry(name, refOf(first.fresh))
    // An entry such as `owner/action@v1` changes every use at that ref, so it is of no use if one must stay there.
    return groupsOf(changed, ({ old }) => old.remote?.ref).flatMap(([{ old, fresh }, ...others]) =>
      others.every(one => refKey(one.fresh) === refKey(fresh)) &&
      all.every(use => use.remote?.ref !== old.remote?.ref)
        ? entry(`${name}@${old.remote?.ref ?? ''}`, refOf(fresh))
        : []
    )
  })
}
