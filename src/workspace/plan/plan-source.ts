import { actionEntryNotes } from '../../core/changes/actions.js'
import { isStale } from '../../core/changes/existing.js'
import type { Provenance } from '../../core/changes/packages.js'
import { hasErrors, judge, type Diagnostic } from '../../core/diagnostics/diagnostic.js'
import { collect } from '../../core/diagnostics/problem.js'
import { remotesIn } from '../../core/emit/header.js'
import type { Lock, LockedFile } from '../../core/sources/lock.js'
import { ManifestBudget, treesOf } from '../../core/sources/manifest-budget.js'
import { remoteFile, remoteText } from '../../core/sources/remote.js'
import { remotesOf } from '../../core/sources/sources.js'
import { uniqueBy } from '../../core/text/collections.js'
import { localSources, type Layout } from '../find/layout.js'
import type { LoadedSource } from '../load/load.js'
import { storeChanges } from '../store/store-changes.js'
import { compileWorkflow, type CompileOptions, type WorkflowDraft } from './compile-workflow.js'
import { emptyPlan, type Plan, type PlannedFile, type PlannedSource } from './plan.js'

/** The layouts of a source's workflows, as far as they could be loaded. */
export const layoutsOf = ({ workflows }: LoadedSource): Layout[] =>
  workflows.flatMap(({ result }) => (result?.configuration && result.layout) ?? [])

/** Compiles a source's workflows one after another, and stops before they outgrow memory together. */
function compileAll(
  { workflows }: LoadedSource,
  options: CompileOptions
): { diagnostics: Diagnostic[]; drafts: WorkflowDraft[] } {
  const results: ReturnType<typeof compileWorkflow>[] = []
  const budget = new ManifestBudget()
  for (const loaded of workflows) {
    if (budget.isSpent) break
    const { diagnostics, draft } = compileWorkflow(loaded, options)
    results.push({ diagnostics, draft })
    if (workflows.length > 1)
      budget.add({
        at: loaded.result?.configuration?.output?.span,
        problems: diagnostics,
        trees: draft ? [treesOf(draft.pipeline.sources), [draft.workflow]] : [],
        atLeast: { nodes: 0, characters: draft?.text.length ?? 0 },
        jobs: draft?.pipeline.jobs.length
      })
  }
  return {
    diagnostics: [...judge(budget.problems), ...results.flatMap(({ diagnostics }) => diagnostics)],
    drafts: results.flatMap(({ draft }) => draft ?? [])
  }
}

/** The entries of the new lock for the remote files that a workflow uses. */
export function lockedFilesOf({ pipeline }: WorkflowDraft, { packages }: Lock): LockedFile[] {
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

/** The part of a plan that one manifest or configuration gives. */
export function planSource(loaded: LoadedSource, options: Omit<CompileOptions, 'remotes'>): Plan {
  const { source, remotes, manifest } = loaded
  const compiled = compileAll(loaded, { ...options, remotes })
  const layouts = layoutsOf(loaded)
  const found = [...judge(loaded.problems), ...compiled.diagnostics]
  const isUpdate = options.upstream && !remotes.isWaiting && !hasErrors(found)
  const { problems, result: update } = collect(() => (isUpdate ? storeChanges(remotes, layouts) : undefined))
  const diagnostics = [...found, ...judge(problems)]
  if (hasErrors(diagnostics)) return emptyPlan(diagnostics)

  const { store, lock, storedPins, copies } = remotes
  const owner: PlannedSource = {
    ...source,
    isManifest: !!manifest,
    store,
    lock,
    storedPins,
    localFiles: uniqueBy([source.configuration, ...layouts.flatMap(localSources)], ({ real }) => real),
    vendoredFiles: copies.map(({ place }) => place)
  }
  const provenanceOf = (draft: WorkflowDraft): readonly Provenance[] => {
    if (update) return ownProvenance(draft, update.before)
    // A fresh workflow's header may be of an older layout, which does not list the remote files.
    return isStale(draft.existing) ? remotesIn(draft.existing.text) : lockedFilesOf(draft, lock)
  }
  const workflows = compiled.drafts.map(draft => ({
    ...draft,
    owner,
    baseline: { existing: draft.existing, provenance: provenanceOf(draft) },
    findings: []
  }))
  const stored = (update?.changes ?? []).map((change): PlannedFile => ({
    ...change,
    owner,
    kind: change.place.real === store.lock ? 'lock' : 'vendored'
  }))
  const written = workflows
    .filter(({ existing }) => existing.state !== 'same')
    .map(({ output, text }): PlannedFile => ({ kind: 'workflow', owner, place: output, content: text }))
  const notes = update ? actionEntryNotes(workflows).map(text => ({ text, owner })) : []
  return { diagnostics, workflows, files: [...stored, ...written], sources: [owner], notes }
}
