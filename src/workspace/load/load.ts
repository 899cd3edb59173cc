import { collect, isFatal, type Collected } from '../../core/diagnostics/problem.js'
import { ManifestBudget, treesOf } from '../../core/sources/manifest-budget.js'
import { checkRootInputs } from '../../core/sources/manifest.js'
import type { RemotePackage } from '../../core/sources/remote.js'
import { isPresent, uniqueBy } from '../../core/text/collections.js'
import type { Place } from '../files/repository.js'
import { localSources, type Layout } from '../find/layout.js'
import type { RootSource } from '../find/root-sources.js'
import type { LoadOptions } from '../store/remotes.js'
import { loadCopies, type WantedCopy } from './load-copies.js'
import { loadManifest, type LoadedManifest } from './load-manifest.js'
import { loadWorkflow, type LoadedWorkflow } from './load-workflow.js'
import { withRoutes } from './opener.js'

/** A configuration or a manifest, with the one lock and the one folder of copies that its workflows share. */
export interface LoadedSource extends LoadedManifest {
  readonly workflows: readonly Collected<LoadedWorkflow>[]
  /** What its `files` asks for, as far as that could be loaded. */
  readonly copies: readonly WantedCopy[]
}

function loadWith(source: RootSource, options: LoadOptions, known: readonly RemotePackage[]): LoadedSource {
  const start = loadManifest(source, options, known)
  const { file, manifest, problems } = start
  if (!file) return { ...start, workflows: [], copies: [] }
  const entries = manifest ? manifest.listed.map(one => ({ ...one, manifest })) : [undefined]
  const workflows: Collected<LoadedWorkflow>[] = []
  const budget = new ManifestBudget()
  for (const listed of entries) {
    const loaded = collect(report => loadWorkflow(source, file, listed, start, options, report))
    workflows.push(loaded)
    if (!listed || entries.length === 1) continue
    const { sources, cost } = loaded.result ?? {}
    budget.add({
      at: listed.entry.key.span,
      problems: loaded.problems,
      trees: sources ? [treesOf(sources)] : [],
      atLeast: { nodes: cost?.nodes ?? 0, characters: cost?.bytes ?? 0 }
    })
    // Without the others, a call of one would seem to be in error.
    if (budget.isSpent) {
      const found = workflows.flatMap(one => withRoutes(one.problems, one.result?.routes)).filter(isFatal)
      return { ...start, problems: [...problems, ...found, ...budget.problems], workflows: [], copies: [] }
    }
  }
  const configurations = workflows.map(one => one.result?.configuration)
  const more = collect(report => {
    if (manifest && !problems.some(isFatal) && configurations.every(isPresent))
      checkRootInputs(manifest, configurations, report)
    return manifest ? loadCopies(manifest, start, options.reader, report) : []
  })
  return { ...start, problems: [...problems, ...more.problems], workflows, copies: more.result ?? [] }
}

/** Finds and reads the files of a configuration, or of all the workflows of a manifest. */
export function load(source: RootSource, options: LoadOptions): LoadedSource {
  const loaded = loadWith(source, options, [])
  // Only reading tells which files are used at two refs, and that decides where their copies go.
  return options.upstream && loaded.remotes.hasFileAtTwoRefs
    ? loadWith(source, options, loaded.remotes.asked)
    : loaded
}

/** The layouts of a source's workflows, as far as they could be loaded. */
export const layoutsOf = ({ workflows }: LoadedSource): Layout[] =>
  workflows.flatMap(({ result }) => (result?.configuration && result.layout) ?? [])

/** Every file that a source reads in the repository, but for the lock and the vendored files. */
export const localFilesOf = (loaded: LoadedSource): Place[] =>
  uniqueBy(
    [
      loaded.source.configuration,
      ...loaded.presets.bases,
      ...layoutsOf(loaded).flatMap(localSources),
      ...loaded.copies.flatMap(({ local }) => local ?? [])
    ],
    ({ real }) => real
  )
