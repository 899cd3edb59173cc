import { collect, isFatal, usage, type Collected, type Problem } from '../../core/diagnostics/problem.js'
import { ManifestBudget, treesOf } from '../../core/sources/manifest-budget.js'
import { checkRootInputs, isManifest, readManifest, type Manifest } from '../../core/sources/manifest.js'
import type { RemotePackage } from '../../core/sources/remote.js'
import { isPresent } from '../../core/text/collections.js'
import { listOf } from '../../core/text/text.js'
import { readYaml } from '../../core/yaml/read.js'
import type { RootSource } from '../find/root-sources.js'
import { overridesIn } from '../find/selection.js'
import { Remotes, type LoadOptions } from '../store/remotes.js'
import { loadWorkflow, withRoutes, type LoadedWorkflow } from './load-workflow.js'

/** A configuration or a manifest, with the one lock and the one folder of copies that its workflows share. */
export interface LoadedSource {
  readonly source: RootSource
  readonly manifest: Manifest | undefined
  readonly remotes: Remotes
  /** Those that belong to no one workflow. */
  readonly problems: readonly Problem[]
  readonly workflows: readonly Collected<LoadedWorkflow>[]
}

function loadWith(source: RootSource, options: LoadOptions, known: readonly RemotePackage[]): LoadedSource {
  const { problems, result } = collect(report => {
    const file = options.reader.read(source.configuration)
    const document = readYaml(file, report)
    if (!document || !isManifest(document.root)) return document && { file }
    const overrides = overridesIn(options.selection)
    if (overrides.length > 0)
      throw usage(`${listOf(overrides)} cannot apply to a manifest`, `say it in the entries of ${file.path}`)
    const manifest = readManifest(file, report)
    return manifest && { file, manifest }
  })
  const manifest = result && 'manifest' in result ? result.manifest : undefined
  const remotes = new Remotes(source, known, !!manifest, options)
  const entries = manifest ? manifest.workflows.map(entry => ({ manifest, entry })) : [undefined]
  const workflows: Collected<LoadedWorkflow>[] = []
  const budget = new ManifestBudget()
  for (const listed of entries) {
    if (!result) break
    const loaded = collect(report => loadWorkflow(source, result.file, listed, remotes, options, report))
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
      return {
        source,
        manifest,
        remotes,
        problems: [...problems, ...found, ...budget.problems],
        workflows: []
      }
    }
  }
  const configurations = workflows.map(one => one.result?.configuration)
  const more = collect(report => {
    if (manifest && problems.length === 0 && configurations.every(isPresent))
      checkRootInputs(manifest, configurations, report)
  })
  return { source, manifest, remotes, problems: [...problems, ...more.problems], workflows }
}

/** Finds and reads the files of a configuration, or of all the workflows of a manifest. */
export function load(source: RootSource, options: LoadOptions): LoadedSource {
  const loaded = loadWith(source, options, [])
  // Only reading tells which files are used at two refs, and that decides where their copies go.
  return options.upstream && loaded.remotes.hasFileAtTwoRefs
    ? loadWith(source, options, loaded.remotes.asked)
    : loaded
}
