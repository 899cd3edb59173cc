import { withPresets } from '../../core/assemble/expand/presets.js'
import { collect, usage, type Problem } from '../../core/diagnostics/problem.js'
import { isManifest, readManifest, type Manifest } from '../../core/sources/manifest.js'
import type { RemotePackage } from '../../core/sources/remote.js'
import type { SourceFile } from '../../core/text/source-file.js'
import { listOf } from '../../core/text/text.js'
import { readYaml } from '../../core/yaml/read.js'
import { pathBasesOfPreset } from '../find/path-bases.js'
import type { RootSource } from '../find/root-sources.js'
import { overridesIn } from '../find/selection.js'
import { Remotes, type LoadOptions } from '../store/remotes.js'
import { Opener, withRoutes } from './opener.js'

/** A manifest or a configuration, read as far as its list of workflows. */
export interface LoadedManifest {
  readonly source: RootSource
  readonly remotes: Remotes
  /** Has opened its presets. */
  readonly presets: Opener
  /** Absent when it cannot be told which workflows the source gives. */
  readonly file: SourceFile | undefined
  /** Absent from a configuration. */
  readonly manifest: Manifest | undefined
  readonly problems: readonly Problem[]
}

/** @param known During `update`, the remote files in use, if any is used at two refs. */
export function loadManifest(
  source: RootSource,
  options: LoadOptions,
  known: readonly RemotePackage[] = []
): LoadedManifest {
  const { reader, selection } = options
  const first = collect(report => {
    const file = reader.read(source.configuration)
    const document = readYaml(file, report)
    if (!document || !isManifest(document.root, document.anchorHolders)) return document && { file }
    const overrides = overridesIn(selection)
    if (overrides.length > 0)
      throw usage(
        `${listOf(overrides)} cannot apply to a manifest`,
        `set this in the workflows' entries in ${file.path}`
      )
    const own = readManifest(file, report)
    return own && { file, own }
  })
  const own = first.result && 'own' in first.result ? first.result.own : undefined
  const remotes = new Remotes(source, known, !!own, options)
  const presets = new Opener(source.root, remotes, reader)
  const { problems, result: manifest } = collect(
    report =>
      own &&
      withPresets(own, named => presets.base(named, pathBasesOfPreset(source.root, own), 'preset'), report)
  )
  return {
    source,
    remotes,
    presets,
    manifest,
    file: own && !manifest ? undefined : first.result?.file,
    problems: [...first.problems, ...withRoutes(problems, presets.routes)]
  }
}
