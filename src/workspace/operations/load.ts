import { collect, isFatal, usage, type Collected, type Problem } from '../../core/diagnostics/problem.js'
import { checkRootInputs, isManifest, readManifest } from '../../core/sources/manifest.js'
import type { RemotePackage } from '../../core/sources/remote.js'
import { ManifestBudget, treesOf } from '../../core/sources/manifest-budget.js'
import { isPresent } from '../../core/text/collections.js'
import { listOf } from '../../core/text/text.js'
import { readYaml } from '../../core/yaml/read.js'
import { readShelved } from '../files/read.js'
import type { RootSource } from '../find/find-configurations.js'
import { overridesIn, type Request } from '../find/request.js'
import { Remotes } from '../store/remotes.js'
import { loadWorkflow, withRoutes, type Loaded } from './load-workflow.js'

/** A configuration or a manifest, with the one lock and the one folder of copies that its workflows share. */
export interface Unit {
  readonly located: RootSource
  readonly remotes: Remotes
  /** Those that belong to no one workflow. */
  readonly problems: readonly Problem[]
  readonly workflows: readonly Collected<Loaded>[]
}

function loadWith(located: RootSource, request: Request, known: readonly RemotePackage[]): Unit {
  const { problems, result } = collect(report => {
    request.onAccess?.(located.configuration.real)
    const file = readShelved(located.configuration, request.shelf)
    const document = readYaml(file, report)
    if (!document || !isManifest(document.root)) return document && { file }
    const overrides = overridesIn(request)
    if (overrides.length > 0)
      throw usage(`${listOf(overrides)} cannot apply to a manifest`, `say it in the entries of ${file.path}`)
    const manifest = readManifest(file, report)
    return manifest && { file, manifest }
  })
  const manifest = result && 'manifest' in result ? result.manifest : undefined
  const remotes = new Remotes(located, known, !!manifest, request)
  const entries = manifest ? manifest.workflows.map(entry => ({ manifest, entry })) : [undefined]
  const workflows: Collected<Loaded>[] = []
  const total = new ManifestBudget()
  for (const listed of entries) {
    if (!result) break
    const loaded = collect(report => loadWorkflow(located, result.file, listed, remotes, request, report))
    workflows.push(loaded)
    if (!listed || entries.length === 1) continue
    const { sources, cost } = loaded.result ?? {}
    total.add({
      at: listed.entry.key.span,
      problems: loaded.problems,
      trees: sources ? [treesOf(sources)] : [],
      atLeast: { nodes: cost?.nodes ?? 0, characters: cost?.bytes ?? 0 }
    })
    // Without the others, a call of one would seem to be in error.
    if (total.isSpent) {
      const found = workflows.flatMap(one => withRoutes(one.problems, one.result?.routes)).filter(isFatal)
      return { located, remotes, problems: [...problems, ...found, ...total.problems], workflows: [] }
    }
  }
  const configurations = workflows.map(one => one.result?.configuration)
  const more = collect(report => {
    if (manifest && problems.length === 0 && configurations.every(isPresent))
      checkRootInputs(manifest, configurations, report)
  })
  return { located, remotes, problems: [...problems, ...more.problems], workflows }
}

/** Finds and reads the files of a configuration, or of all the workflows of a manifest. */
export function load(located: RootSource, request: Request): Unit {
  const unit = loadWith(located, request, [])
  // Only reading tells which files are used at two refs, and that decides where their copies go.
  return request.upstream && unit.remotes.hasFileAtTwoRefs
    ? loadWith(located, request, unit.remotes.asked)
    : unit
}
