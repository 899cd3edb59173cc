import { compareExisting } from '../../core/changes/existing.js'
import { remoteText } from '../../core/sources/remote.js'
import { memoized, uniqueBy } from '../../core/text/collections.js'
import { phrase } from '../../core/text/phrase.js'
import { storedBytes, storedFile } from '../../git/committed.js'
import { textAtPath } from '../files/checkout.js'
import { relativePath, type Place } from '../files/repository.js'
import type { SourceReader } from '../files/source-reader.js'
import type { Invocation } from '../find/command.js'
import type { Front, SourceSelection } from '../find/selection.js'
import { provenanceIn } from '../store/store-changes.js'
import { ownProvenance } from './plan-source.js'
import type { Baseline, Plan, PlannedSource, PlannedWorkflow } from './plan.js'

/** The repository with these files as git's HEAD has them. A file that HEAD lacks stays as it is. */
export async function readerAtHead(reader: SourceReader, places: readonly Place[]): Promise<SourceReader> {
  const drafts = []
  for (const place of uniqueBy(places, ({ real }) => real)) {
    const file = await storedFile(place)
    if (file) drafts.push({ place, file })
  }
  return reader.withDrafts(drafts)
}

/** The selection that a workflow's header names. */
export const selectionOf = (invocation: Invocation, root: string, front: Front): SourceSelection => ({
  ...invocation,
  front,
  cwd: root,
  conf: [`./${invocation.conf}`],
  pkg: invocation.pkg.map(file => (typeof file === 'string' ? file : remoteText(file)))
})

export const lockAtHead = memoized(({ store }: PlannedSource) =>
  storedFile({ path: relativePath(store.root, store.lock), real: store.lock })
)

/** A workflow's file and lock as git's HEAD has them, whatever the work tree holds. */
export async function committedBaseline(planned: PlannedWorkflow): Promise<Baseline> {
  const { output, owner } = planned
  const existing = compareExisting(output.path, await storedBytes(output), planned, owner.storedPins)
  const provenance = ownProvenance({ ...planned, existing }, provenanceIn(await lockAtHead(owner)))
  return { existing, provenance }
}

const hasConflict = (text: string): boolean => /^<{7}[^]*^>{7}/m.test(text)

/**
 * A merge conflict leaves a lock or a workflow that cannot be read, and so nothing to compare with. The changes are
 * then reported against HEAD, which is the side that the merge started from.
 */
export async function withConflictsResolved(plan: Plan): Promise<Plan> {
  const isLockInConflict = memoized(({ store }: PlannedSource) => hasConflict(textAtPath(store.lock)))
  const workflows: PlannedWorkflow[] = []
  for (const planned of plan.workflows) {
    const { owner, existing } = planned
    const isInConflict = isLockInConflict(owner) || (!existing.workflow && hasConflict(existing.text))
    const baseline = isInConflict ? await committedBaseline(planned) : undefined
    workflows.push(baseline?.existing.workflow ? { ...planned, baseline } : planned)
  }
  const text = phrase`A merge had left conflicts, so these changes compare ${'HEAD'} with what the library has now.`
  const isResolved = workflows.some((planned, at) => planned !== plan.workflows[at])
  return isResolved ? { ...plan, workflows, notes: [...plan.notes, { text }] } : plan
}
