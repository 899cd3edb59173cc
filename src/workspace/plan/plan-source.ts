import { ownKeysOver } from '../../core/assemble/expand/over-base.js'
import { isStale } from '../../core/changes/existing.js'
import type { Provenance } from '../../core/changes/packages.js'
import { hasErrors, judge, type Diagnostic, type Rules } from '../../core/diagnostics/diagnostic.js'
import { collect, IGNORE_PROBLEMS, type Problem } from '../../core/diagnostics/problem.js'
import { remotesIn } from '../../core/emit/header.js'
import { readSettings } from '../../core/sources/configuration.js'
import { isEmptyLock, type Lock, type LockedFile } from '../../core/sources/lock.js'
import { ManifestBudget, treesOf } from '../../core/sources/manifest-budget.js'
import { remoteFile, remoteText } from '../../core/sources/remote.js'
import { remotesOf } from '../../core/sources/sources.js'
import { mapping } from '../../core/yaml/tree.js'
import type { FileChange } from '../files/write.js'
import { layoutsOf, localFilesOf, type LoadedSource } from '../load/load.js'
import { aboutCopies } from '../store/about-copies.js'
import { lockChanges, lockFileOf, provenanceIn, vendorChanges } from '../store/store-changes.js'
import { compileWorkflow, type CompileOptions, type WorkflowDraft } from './compile-workflow.js'
import { recordsIn, type CopyPlan } from './plan-copies.js'
import { emptyPlan, type Plan, type PlannedFile, type PlannedSource, type PlannedWorkflow } from './plan.js'
import { nameTakenProblem, ownerOfName } from './taken-names.js'

/** The levels that a manifest's root and its presets' give to problems. */
function rootRulesOf({ manifest }: LoadedSource): Rules {
  const roots = manifest ? [...manifest.presets, manifest].map(({ settings }) => settings) : []
  return readSettings(ownKeysOver(undefined, mapping([]), roots, IGNORE_PROBLEMS), IGNORE_PROBLEMS).rules
}

type ListedDraft = WorkflowDraft & Pick<PlannedWorkflow, 'presetKey'>

/** Compiles a source's workflows one after another, and stops before they outgrow memory together. */
function compileAll(
  source: LoadedSource,
  options: CompileOptions
): { diagnostics: Diagnostic[]; problems: Problem[]; drafts: ListedDraft[] } {
  const { workflows, manifest } = source
  const [diagnostics, drafts, taken] = [
    new Array<Diagnostic[]>(),
    new Array<ListedDraft>(),
    new Array<Problem>()
  ]
  const budget = new ManifestBudget()
  for (const [at, loaded] of workflows.entries()) {
    if (budget.isSpent) break
    const listed = manifest?.listed[at]
    const { diagnostics: own, draft } = compileWorkflow(loaded, options)
    const otherOwner = ownerOfName(loaded, source, listed, options)
    // A file that already means what the preset gives is taken over.
    if (listed && otherOwner !== undefined && (!draft || isStale(draft.existing) || hasErrors(own)))
      taken.push(
        nameTakenProblem(listed, otherOwner, source.source.configuration.path, options.selection.front)
      )
    else {
      diagnostics.push(own)
      if (draft) drafts.push({ ...draft, presetKey: listed?.isFromPreset ? listed.entry.key : undefined })
    }
    if (workflows.length > 1)
      budget.add({
        at: loaded.result?.configuration?.output?.span,
        problems: own,
        trees: draft ? [treesOf(draft.pipeline.sources), [draft.workflow]] : [],
        atLeast: { nodes: 0, characters: draft?.text.length ?? 0 },
        jobs: draft?.pipeline.jobs.length
      })
  }
  return { diagnostics: diagnostics.flat(), problems: [...budget.problems, ...taken], drafts }
}

/** The entries of the new lock for the remote files that a workflow uses. */
export function lockedFilesOf(
  { pipeline }: WorkflowDraft,
  { packages }: Pick<Lock, 'packages'>
): LockedFile[] {
  const used = remotesOf(pipeline.sources).map(remoteText)
  return used.flatMap(text => packages.find(one => remoteText(one) === text) ?? [])
}

/** Of an earlier lock's files, those that a workflow uses or used. A configuration's lock is all its own. */
export function ownProvenance(
  { pipeline: { sources }, existing }: WorkflowDraft,
  all: readonly Provenance[]
): readonly Provenance[] {
  const files = new Set([...remotesOf(sources), ...remotesIn(existing.text)].map(remoteFile))
  return sources.configuration.isListed ? all.filter(one => files.has(remoteFile(one))) : all
}

/** The changes to the lock and the vendor folder. Only `update` fetches, but `generate` records the copies too. */
function storeFiles(
  loaded: LoadedSource,
  lock: Lock,
  isUpdate: boolean
): (FileChange & Pick<PlannedFile, 'kind'>)[] {
  const { remotes, manifest } = loaded
  const as = (kind: PlannedFile['kind'], changes: readonly FileChange[]) =>
    changes.map(change => ({ ...change, kind }))
  const old = lockFileOf(remotes.store)
  if (!isUpdate) {
    const recorded = manifest ? recordsIn(old) : new Map<string, string[]>()
    const isSame =
      recorded.size === lock.files.size &&
      [...lock.files].every(([name, hash]) => recorded.get(name)?.join() === hash)
    return isSame
      ? []
      : as('lock', lockChanges(remotes.store, { ...remotes.storedLock(), files: lock.files }))
  }
  const ofLock = lockChanges(remotes.store, lock)
  if (isEmptyLock(lock) && !old) return []
  const inUse = [...localFilesOf(loaded), ...layoutsOf(loaded).flatMap(({ output }) => output ?? [])]
  const { written, removed } = vendorChanges(remotes, inUse)
  return [...as('vendored', written), ...as('lock', ofLock), ...as('vendored', removed)]
}

/** The part of a plan that one manifest or configuration gives. */
export function planSource(
  loaded: LoadedSource,
  copying: CopyPlan,
  options: Omit<CompileOptions, 'remotes'>
): Plan {
  const { source, remotes, manifest } = loaded
  const compiled = compileAll(loaded, { ...options, remotes })
  const rules = rootRulesOf(loaded)
  const ofSource = aboutCopies([...loaded.problems, ...copying.problems, ...compiled.problems], remotes)
  const found = [...judge(ofSource, rules, options.strict), ...compiled.diagnostics]
  if (hasErrors(found) || remotes.isWaiting) return emptyPlan(found)

  const { store, storedPins } = remotes
  const isUpdate = !!options.upstream
  const lock = { ...remotes.lock, files: copying.records }
  const { problems, result: stored } = collect(() => storeFiles(loaded, lock, isUpdate))
  if (!stored) return emptyPlan([...found, ...judge(problems)])

  const owner: PlannedSource = {
    ...source,
    manifest,
    store,
    lock,
    storedPins,
    localFiles: localFilesOf(loaded),
    vendoredFiles: remotes.copies.map(({ place }) => place)
  }
  const before = isUpdate ? provenanceIn(lockFileOf(store)) : []
  const provenanceOf = (draft: WorkflowDraft): readonly Provenance[] => {
    if (isUpdate) return ownProvenance(draft, before)
    // A fresh workflow's header may be of an older layout, which does not list the remote files.
    return isStale(draft.existing) ? remotesIn(draft.existing.text) : lockedFilesOf(draft, lock)
  }
  const workflows = compiled.drafts.map(draft => ({
    ...draft,
    owner,
    baseline: { existing: draft.existing, provenance: provenanceOf(draft) },
    findings: [],
    libraryChanges: []
  }))
  const written = workflows
    .filter(({ existing }) => existing.state !== 'same')
    .map(({ output, text }) => ({ kind: 'workflow' as const, place: output, content: text }))
  const copied = copying.changes.map(change => ({ ...change, kind: 'copy' as const }))
  return {
    diagnostics: found,
    workflows,
    copies: copying.copies.map(copy => ({ ...copy, owner })),
    // The lock's record of a copy goes in after the copy, so that a killed run leaves none that passes for an edited one.
    files: [...copied, ...stored, ...written].map(file => ({ ...file, owner })),
    sources: [owner],
    notes: []
  }
}
