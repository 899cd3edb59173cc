import path from 'node:path'
import { attempt, Refusal, type Report } from '../../core/diagnostics/problem.js'
import type { Configuration } from '../../core/sources/configuration.js'
import type { Layer, PackageEntry } from '../../core/sources/layer.js'
import { parseRemote, remoteText, type RemotePackage } from '../../core/sources/remote.js'
import { groupBy, isPresent, uniqueBy } from '../../core/text/collections.js'
import { MAX_FILES } from '../../core/text/limits.js'
import { quote } from '../../core/text/text.js'
import { WORKFLOWS } from '../../core/workflow/root.js'
import { textOf, type Scalar } from '../../core/yaml/tree.js'
import { exists, realPath } from '../files/disk.js'
import { chosen, confined, resolveTyped, type Place } from '../files/repository.js'
import type { SourceReader } from '../files/source-reader.js'
import { warnIfNotRun } from './output-not-run.js'
import { pathBasesOfBase, whereIs, type PathBases } from './path-bases.js'
import { checkPatterns, expand, tooManyFiles, type Pattern, type Search } from './patterns.js'
import type { RootSource } from './root-sources.js'
import { optionName, type Overrides } from './selection.js'

const DEFAULT_OUTPUT = `${WORKFLOWS}/gh-ci-assembler.yml`

/** A local file, or a remote package. `entry` is absent when a flag or an input named it. */
export type PackageSource = { readonly entry?: PackageEntry; readonly level: number } & (
  { readonly place: Place } | { readonly remote: RemotePackage }
)

/** The files of one pipeline. */
export interface Layout extends RootSource {
  /** What the configuration's own paths are relative to. */
  readonly pathBases: PathBases
  /** The presets and bases that are in this repository. */
  readonly bases: readonly Place[]
  /** A file is here once for each entry that names it, the bases' first. */
  readonly packages: readonly PackageSource[]
  readonly project: Place | undefined
  /** Absent when it is in error. */
  readonly output: Place | undefined
}

const pathNamed = (node: Scalar | undefined, folder: string): string | undefined =>
  node && resolveTyped(folder, textOf(node))

type OutputOverride = Pick<Overrides, 'cwd' | 'output'>
type OutputSetting = Partial<Pick<Configuration, 'output'>>

/** The output as it was named, with no link followed. */
const namedOutput = (root: string, { output }: OutputSetting, overrides: OutputOverride): string =>
  overrides.output === undefined
    ? (pathNamed(output, root) ?? path.join(root, DEFAULT_OUTPUT))
    : resolveTyped(overrides.cwd, overrides.output)

export function outputOf(root: string, setting: OutputSetting, overrides: OutputOverride): Place {
  const file = namedOutput(root, setting, overrides)
  return overrides.output === undefined ? confined(root, file, setting.output?.span) : chosen(root, file)
}

function projectOf(
  source: RootSource,
  own: Scalar | undefined,
  overrides: Overrides,
  reader: SourceReader,
  report: Report
): Place | undefined {
  const typed = overrides.project ?? (own && textOf(own))
  if (typed === undefined) return undefined
  const isOverride = overrides.project !== undefined
  const file = resolveTyped(isOverride ? overrides.cwd : source.folder, typed)
  const place = isOverride ? chosen(source.root, file) : confined(source.root, file, own?.span)
  if (reader.hasExactly(source.root, file, isOverride ? undefined : own?.span)) return place

  const message = `there is no project file ${quote(typed)}`
  // The Go tool ignores a missing --project, and scripts that serve many repositories rely on that.
  if (isOverride && overrides.front === 'cli') {
    report({
      code: 'project-missing',
      message: `${message}, so no project file is used`,
      hint: 'correct the path, or drop --project'
    })
    return undefined
  }
  const hint = isOverride
    ? `create the file, or correct ${optionName(overrides.front, 'project')}`
    : "create the file, or correct the path, which is relative to the configuration's folder"
  throw new Refusal({ code: 'no-match', at: place.namedAt, message, hint })
}

/** A lock, or a vendored copy, of a configuration beside it. */
function isManaged(real: string): boolean {
  const stems = [...real.matchAll(/\.vendor[\\/]|\.lock$/g)].map(({ index }) => real.slice(0, index))
  return stems.some(stem => exists(`${stem}.yml`) || exists(`${stem}.yaml`))
}

export const identityOf = (one: PackageSource): string =>
  'place' in one ? one.place.real : remoteText(one.remote)

/** The files that the pipeline reads, but for the lock and the copies. */
export const localSources = ({ configuration, bases, project, packages }: Layout): Place[] => [
  configuration,
  ...bases,
  ...(project ? [project] : []),
  ...packages.flatMap(one => ('place' in one ? one.place : []))
]

export const isCustomized = ({ as, stage, paths, given }: PackageEntry): boolean =>
  (as ?? stage ?? paths) !== undefined || given.length > 0

/** The files that one list of `packages` names. It cannot take out what another does. */
function packagesNamed(
  patterns: readonly (Pattern & { entry?: PackageEntry })[],
  pathBases: PathBases,
  level: number,
  search: Search,
  report: Report
): PackageSource[] {
  checkPatterns(patterns)
  const placed = patterns.flatMap(
    (pattern): (Pattern & { entry?: PackageEntry; remote?: RemotePackage })[] => {
      const { text, at } = pattern
      const where = attempt(report, () => (at ? whereIs(text, at, pathBases) : { remote: parseRemote(text) }))
      return where ? [{ ...pattern, ...where }] : []
    }
  )
  const local = groupBy(
    expand(
      placed.filter(({ remote }) => !remote),
      search,
      report
    ),
    ({ pattern }) => pattern
  )
  return placed.flatMap((pattern): PackageSource[] => {
    const { remote, entry } = pattern
    return remote
      ? [{ remote, entry, level }]
      : (local.get(pattern) ?? []).map(({ place }) => ({ place, entry, level }))
  })
}

const patternsIn = ({ packages }: Layer) =>
  packages.map(entry => ({ text: textOf(entry.uses), at: entry.uses.span, entry }))

export function layOut(
  source: RootSource & Pick<Layout, 'pathBases' | 'bases'>,
  configuration: Configuration | undefined,
  overrides: Overrides,
  reader: SourceReader,
  report: Report
): Layout {
  const { root, folder } = source
  const output = attempt(report, () => outputOf(root, configuration ?? {}, overrides))
  if (output)
    warnIfNotRun(
      root,
      namedOutput(root, configuration ?? {}, overrides),
      output.namedAt ?? source.configuration.path,
      report
    )
  const project = attempt(report, () => projectOf(source, configuration?.project, overrides, reader, report))

  const reserved = new Set([
    ...[source.configuration, ...source.bases, project, output].map(place => place?.real),
    ...[pathNamed(configuration?.project, folder), pathNamed(configuration?.output, root)]
      .filter(isPresent)
      .map(file => realPath(file))
  ])
  const isOverride = overrides.pkg.length > 0
  const search = {
    root,
    folder: isOverride ? overrides.cwd : folder,
    isReserved: (real: string) => reserved.has(real) || isManaged(real),
    reader
  }
  const own = isOverride
    ? overrides.pkg.map(text => ({ text }))
    : configuration
      ? patternsIn(configuration.own)
      : []
  const named = [
    ...(configuration?.bases ?? []).flatMap(base =>
      packagesNamed(patternsIn(base), pathBasesOfBase(root, base), base.level, search, report)
    ),
    ...packagesNamed(own, source.pathBases, configuration?.own.level ?? 0, search, report)
  ]
  const packages = uniqueBy(
    named,
    one =>
      `${one.entry && isCustomized(one.entry) ? `${one.level} ${one.entry.uses.span.start}` : ''} ${identityOf(one)}`
  )
  if (packages.length + source.bases.length + (project ? 2 : 1) > MAX_FILES)
    throw tooManyFiles(packages.at(-1)?.entry?.uses.span)
  return { ...source, packages, project, output }
}
