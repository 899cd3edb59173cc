import type { ConfigurationOptions, OpenBase } from '../../core/assemble/expand/chain.js'
import { readConfiguration } from '../../core/assemble/expand/configure.js'
import { attempt, isFatal, noting, type Report } from '../../core/diagnostics/problem.js'
import type { Configuration } from '../../core/sources/configuration.js'
import { instancesOf, readPackage, type Package } from '../../core/sources/package.js'
import { readProject } from '../../core/sources/project.js'
import type { ReadOptions } from '../../core/sources/root.js'
import type { Sources } from '../../core/sources/sources.js'
import { uniqueBy } from '../../core/text/collections.js'
import type { SourceFile } from '../../core/text/source-file.js'
import type { Cost } from '../../core/yaml/budget.js'
import { identityOf, layOut, type Layout, type PackageSource } from '../find/layout.js'
import { pathBasesAt, pathBasesOfBase, pathBasesOfManifest } from '../find/path-bases.js'
import type { RootSource } from '../find/root-sources.js'
import type { LoadOptions } from '../store/remotes.js'
import type { LoadedManifest } from './load-manifest.js'
import { Opener, type Routes } from './opener.js'

/** One workflow's files. */
export interface LoadedWorkflow {
  readonly configuration?: Configuration
  readonly layout?: Layout
  /** Absent when there is nothing to assemble. */
  readonly sources?: Sources
  /** What reading its files took. */
  readonly cost: Cost
  readonly routes: Routes
}

export function loadWorkflow(
  source: RootSource,
  file: SourceFile,
  listed: ConfigurationOptions['listed'],
  { remotes, presets }: Pick<LoadedManifest, 'remotes' | 'presets'>,
  { selection, reader }: LoadOptions,
  report: Report
): LoadedWorkflow {
  const { root, folder } = source
  const opener = new Opener(root, remotes, reader, presets)
  const { budget, routes } = opener
  const pathBases = listed ? pathBasesOfManifest(root, listed.manifest) : pathBasesAt({ folder })
  const open: OpenBase = (named, from) =>
    opener.base(named, from.file === file ? pathBases : pathBasesOfBase(root, from))
  const configuration = attempt(report, () => readConfiguration(file, report, { budget, listed, open }))
  if (!configuration && listed) return { routes, cost: budget.used }

  const faults = noting(report)
  const layout = attempt(faults.note, () =>
    layOut({ ...source, pathBases, bases: opener.bases }, configuration, selection, reader, faults.note)
  )
  const read = <Model>(
    get: () => SourceFile | undefined,
    reader: (file: SourceFile, report: Report, reading: ReadOptions) => Model
  ): Model | undefined => {
    const source = budget.isSpent ? undefined : attempt(report, get)
    return (
      source &&
      attempt(report, () => reader(source, report, { budget, repository: configuration?.repository }))
    )
  }
  const packageOf = (one: PackageSource): Package | undefined => {
    const source = read(() => {
      const opened = opener.named(one)
      const at = one.entry?.uses.span
      if (opened && at && (listed ?? at.file !== file)) opener.note(opened, at, 'that package is loaded here')
      return opened
    }, readPackage)
    return source && 'remote' in one ? { ...source, remote: one.remote } : source
  }
  const named = layout?.packages ?? []
  const files = new Map(uniqueBy(named, identityOf).map(one => [identityOf(one), packageOf(one)]))
  const packages = instancesOf(
    named.flatMap(one => {
      const source = files.get(identityOf(one))
      return source ? { ...one, source } : []
    }),
    report
  )
  const { project: place } = layout ?? {}
  const project = place && read(() => reader.read(place), readProject)
  const isComplete =
    !faults.problems.some(isFatal) &&
    [configuration, ...files.values(), ...(place ? [project] : [])].every(one => one?.isWhole)
  return {
    configuration,
    layout,
    routes,
    cost: budget.used,
    sources: budget.isSpent ? undefined : configuration && { configuration, packages, project, isComplete }
  }
}
