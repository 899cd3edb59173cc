import { compareUses, mapUses, usesOf, type Use } from '../actions.js'
import type { Job } from '../assemble/pipeline.js'
import { groupBy } from '../collections.js'
import type { Existing } from '../compare/existing.js'
import { isCommit } from '../workflow.js'
import { byName, get, withText, type Scalar } from '../yaml/tree.js'
import { readRecord, recordKey, recordOf, type RefRecord } from './ref-record.js'

/** A ref of the committed workflow that stands in place of the sources'. */
export interface Kept {
  readonly job: string
  readonly source: Use
  readonly kept: Use
}

export interface Keeping {
  readonly record: RefRecord
  readonly kept: readonly Kept[]
  /** The uses whose ref has changed in the sources. */
  readonly changed: ReadonlySet<Scalar>
}

/** Which of the recorded uses the nth one in the sources is, if its ref has not changed. */
function recordedPlace(
  refs: readonly string[],
  nth: number,
  recorded: readonly string[]
): number | undefined {
  if (refs.length === recorded.length) return refs[nth] === recorded[nth] ? nth : undefined
  const repeats = refs.slice(0, nth).filter(ref => ref === refs[nth]).length
  return [...recorded.keys()].filter(place => recorded[place] === refs[nth])[repeats]
}

const isNewer = (old: Use, source: Use): boolean =>
  (compareUses(old, source) ?? 0) > 0 &&
  (isCommit(old.remote?.ref ?? '') || !isCommit(source.remote?.ref ?? ''))

/** `keep_newer_actions`: what a bot raised in the workflow stays, until the ref changes in the sources. */
export function withNewerActions(
  jobs: readonly Job[],
  existing: Pick<Existing, 'text' | 'workflow'> | undefined
): { jobs: Job[]; keeping: Keeping } {
  const record = recordOf(jobs)
  // A workflow from before the key was set has no record, and no change of ours to respect.
  const before = readRecord(existing?.text ?? '') ?? record
  const oldJobs = byName(get(existing?.workflow, 'jobs'))
  const [kept, changed] = [new Array<Kept>(), new Set<Scalar>()]

  const raised = jobs.map(job => {
    const oldUses = groupBy(usesOf(oldJobs.get(job.id)), use => recordKey(job.id, use))
    const counts = new Map<string, number>()
    const body = mapUses(job.body, source => {
      const key = recordKey(job.id, source)
      const nth = counts.get(key) ?? 0
      counts.set(key, nth + 1)
      const place = recordedPlace(record.get(key) ?? [], nth, before.get(key) ?? [])
      const old = place === undefined ? undefined : oldUses.get(key)?.[place]
      if (place === undefined && before.has(key)) changed.add(source.node)
      if (!old?.remote || !isNewer(old, source)) return source.node
      kept.push({ job: job.id, source, kept: old })
      // After a commit, the comment is its version.
      const { comment } = isCommit(old.remote.ref) ? old.node : source.node
      return { ...withText(source.node, `${source.name}@${old.remote.ref}`), comment }
    })
    return { ...job, body }
  })
  return { jobs: raised, keeping: { record, kept, changed } }
}
