import type { Job } from '../assemble/link/pipeline.js'
import { groupBy } from '../text/collections.js'
import { oneLine } from '../text/text.js'
import type { WorkflowFile } from '../workflow/read.js'
import { isPinned, mapUses, usesOf, type Use } from '../workflow/uses.js'
import { compareUses, versionIn } from '../workflow/versions.js'
import { brief } from '../yaml/brief.js'
import { asText, byName, get, omit, withText, type Node, type Scalar } from '../yaml/tree.js'
import { readRecord, recordKey, recordOf, type RefRecord } from './ref-record.js'

/** A ref of the committed workflow that stands in place of the sources'. */
export interface KeptRef {
  readonly job: string
  readonly source: Use
  readonly kept: Use
}

export interface KeptRefs {
  readonly record: RefRecord
  readonly kept: readonly KeptRef[]
  /** The uses whose ref has changed in the sources. */
  readonly changed: ReadonlySet<Scalar>
}

/** One of a job's uses of an action, with the ref that the sources give it, or gave it. */
interface Slot {
  readonly use: Use
  readonly ref: string | undefined
  readonly place: number
}

const own =
  (key: string) =>
  ({ use }: Slot): string | undefined =>
    asText(get(use.holder, key))
const rest = ({ use: { holder } }: Slot): string =>
  holder?.kind === 'mapping' ? brief(omit(holder, 'uses', 'steps')) : ''

/** What shows two uses to be the same step, the surest sign first. Steps may have come, gone or moved. */
const SIGNS: readonly ((slot: Slot) => string | undefined)[] = [
  own('id'),
  own('name'),
  slot => `${slot.place} ${slot.ref} ${rest(slot)}`,
  slot => `${slot.ref} ${rest(slot)}`,
  rest,
  slot => slot.ref,
  () => ''
]

/** For each use in the sources, the one in the workflow that it was. */
function predecessors(now: readonly Slot[], before: readonly Slot[]): (Slot | undefined)[] {
  const found = new Map<Slot, Slot>()
  for (const signOf of before.length > 0 ? SIGNS : []) {
    const taken = new Set(found.values())
    const free = groupBy(before.filter(slot => !taken.has(slot)).reverse(), signOf)
    free.delete(undefined)
    for (const slot of now.filter(one => !found.has(one))) {
      const old = free.get(signOf(slot))?.pop()
      if (old) found.set(slot, old)
    }
  }
  // A new step goes with those that have its ref.
  return now.map(slot => found.get(slot) ?? before.find(({ ref }) => ref === slot.ref))
}

const slotsOf = (uses: readonly Use[] = [], refs: readonly string[] = []): Slot[] =>
  uses.map((use, place) => ({ use, place, ref: refs[place] }))

const isNewer = (old: Use, source: Use): boolean =>
  (compareUses(old, source) ?? 0) > 0 && (isPinned(old) || !isPinned(source))

/** `keep_newer_actions`: what a bot raised in the workflow stays, until the ref changes in the sources. */
export function withNewerActions(
  jobs: readonly Job[],
  existing: WorkflowFile | undefined
): { jobs: Job[]; keeping: KeptRefs } {
  const record = recordOf(jobs)
  // A workflow from before the key was set has no record, and no change of ours to respect.
  const before = readRecord(existing?.text ?? '') ?? record
  const oldJobs = byName(get(existing?.workflow, 'jobs'))
  const [kept, changed] = [new Array<KeptRef>(), new Set<Scalar>()]

  const raised = jobs.map(job => {
    const byAction = (body: Node | undefined) => groupBy(usesOf(body), use => recordKey(job.id, use))
    const oldUses = byAction(oldJobs.get(job.id))
    const queues = new Map(
      [...byAction(job.body)].map(([key, uses]) => [
        key,
        predecessors(slotsOf(uses, record.get(key)), slotsOf(oldUses.get(key), before.get(key)))
      ])
    )
    const body = mapUses(job.body, source => {
      const slot = queues.get(recordKey(job.id, source))?.shift()
      const isChanged = slot?.ref !== oneLine(source.remote?.ref ?? '')
      if (slot?.ref !== undefined && isChanged) changed.add(source.node)
      const old = isChanged ? undefined : slot.use
      if (!old?.remote || !isNewer(old, source)) return source.node
      kept.push({ job: job.id, source, kept: old })
      // A comment that gives a version goes with its ref.
      const { comment } = isPinned(old) || versionIn(source.node.comment) ? old.node : source.node
      return { ...withText(source.node, `${source.name}@${old.remote.ref}`), comment }
    })
    return { ...job, body }
  })
  return { jobs: raised, keeping: { record, kept, changed } }
}
