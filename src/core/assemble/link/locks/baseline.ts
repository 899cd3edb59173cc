import { IGNORE_PROBLEMS } from '../../../diagnostics/problem.js'
import { layersOf, readSettings, type Configuration } from '../../../sources/configuration.js'
import { lacksValue } from '../../../sources/inputs.js'
import type { Layer, PackageEntry } from '../../../sources/layer.js'
import type { Package } from '../../../sources/package.js'
import type { Project } from '../../../sources/project.js'
import type { Sources } from '../../../sources/sources.js'
import type { SourceFile } from '../../../text/source-file.js'
import { entriesOf, mapping, nameOf, textOf, type Entry, type Node } from '../../../yaml/tree.js'

/** The sources without the changes that a lock guards against. */
export interface Baseline {
  readonly sources: Sources
  /** The files whose changes are left out. */
  readonly above: ReadonlySet<SourceFile>
}

/** What decides a lock's baseline. Locks with the same scope share one. */
export type LockScope =
  | { readonly kind: 'layer'; readonly level: number }
  | {
      readonly kind: 'package'
      /** The level of the file that loads the package. */
      readonly level: number
      /** The package's id, if a file above that one gives it inputs. */
      readonly owner: string | undefined
    }

/** The values, of those from above, that a package cannot do without. */
const neededOf = (fromAbove: readonly Entry[], { inputs }: Package, beneath: readonly Entry[]): Entry[] =>
  fromAbove.filter(member =>
    inputs.some(input => input.name === nameOf(member) && lacksValue(input, beneath))
  )

/** The project file with nothing but values: all those for the lock's own package, and the needed ones for the others. */
function bareProject(project: Project, packages: readonly Package[], owner: string | undefined): Project {
  const inputs = project.inputs.map(member => {
    const other = packages.find(({ id }) => id === nameOf(member))
    return !other || other.id === owner
      ? member
      : { key: member.key, value: mapping(neededOf(entriesOf(member.value), other, other.given)) }
  })
  return { ...project, hooks: [], stageKeys: [], env: undefined, inputs }
}

const entriesIn = (layers: readonly Layer[]): PackageEntry[] => layers.flatMap(({ packages }) => packages)

/** The packages with the `with` and `paths` that their entries have in `unshared`, which is the same files with other inputs. */
function reloaded({ packages, configuration }: Sources, unshared: Configuration): Package[] {
  const fresh = entriesIn(layersOf(unshared))
  const values = new Map<Entry, Entry | undefined>()
  const lists = new Map<Node | undefined, Node | undefined>()
  for (const [place, { given, paths }] of entriesIn(layersOf(configuration)).entries()) {
    for (const [index, member] of given.entries()) values.set(member, fresh[place]?.given[index])
    lists.set(paths, fresh[place]?.paths)
  }
  return packages.map(one => ({
    ...one,
    given: one.given.map(member => values.get(member) ?? member),
    paths: one.paths.map(list => lists.get(list) ?? list)
  }))
}

/** A package without what the entries of higher files give it, unless it needs that. */
function withoutValuesOf(entries: readonly PackageEntry[], one: Package): Package {
  const isFromAbove = (member: Entry): boolean => entries.some(({ given }) => given.includes(member))
  const beneath = one.given.filter(member => !isFromAbove(member))
  return { ...one, given: [...beneath, ...neededOf(one.given.filter(isFromAbove), one, beneath)] }
}

const withoutPathsOf = (entries: readonly PackageEntry[], one: Package): Package => ({
  ...one,
  paths: one.paths.filter(list => !entries.some(({ paths }) => paths === list))
})

function withHooks(configuration: Configuration, hooksOf: (layer: Layer) => Layer['hooks']): Configuration {
  const kept = (layer: Layer): Layer => ({ ...layer, hooks: hooksOf(layer) })
  return { ...configuration, bases: configuration.bases.map(kept), own: kept(configuration.own) }
}

/** The lock of a base or a configuration guards against all that lies above that file, but the values of its inputs. */
function layerBaseline(sources: Sources, level: number): Baseline {
  const { configuration, packages, project } = sources
  const [top = configuration.own, ...higher] = layersOf(configuration).slice(level)
  const entries = entriesIn(higher)
  const kept = packages
    .filter(one => one.level <= level)
    .map(one => withoutPathsOf(entries, withoutValuesOf(entries, one)))
  const added = packages.filter(one => one.level > level)
  return {
    sources: {
      ...sources,
      configuration: {
        ...withHooks(configuration, layer => (layer.level <= level ? layer.hooks : [])),
        ...readSettings(top.merged, IGNORE_PROBLEMS),
        keepsIds: configuration.keepsIds
      },
      packages: kept,
      project: project && bareProject(project, kept, undefined)
    },
    above: new Set([...higher, ...added, project].flatMap(one => one?.file ?? []))
  }
}

/**
 * A package's lock guards against every directive, the `paths` of entries, and the repository's jobs. Where a base loads
 * the package, it also guards against the repository's own packages and `on_skip`, and against the values that higher
 * files give to the base's other packages.
 */
function packageBaseline(sources: Sources, level: number, owner: string | undefined): Baseline {
  const { configuration, packages, project } = sources
  const { own, bases } = configuration
  const layers = layersOf(configuration)
  const higher = layers.slice(level + 1)
  const [allEntries, higherEntries] = [entriesIn(layers), entriesIn(higher)]
  const required = packages
    .filter(one => one.level < own.level)
    .flatMap(({ requires }) => requires.map(textOf))
  const isAdded = (one: Package): boolean =>
    higher.length > 0 && one.level >= own.level && !required.includes(one.ownId)
  const kept = packages.map(one => {
    // Its fragments stay, since the locked package may rely on its users for one.
    if (isAdded(one)) return { ...one, hooks: [], locked: [] }
    const isFree = one.id === owner || one.level > level
    return withoutPathsOf(allEntries, isFree ? one : withoutValuesOf(higherEntries, one))
  })
  const library = higher.length > 0 ? bases.at(-1) : undefined
  const changers = layers.filter(layer => layer.hooks.some(hook => layer === own || hook.directive))
  return {
    sources: {
      ...sources,
      configuration: {
        ...withHooks(configuration, layer =>
          layer === own ? [] : layer.hooks.filter(hook => !hook.directive)
        ),
        onSkip: (library && readSettings(library.merged, IGNORE_PROBLEMS).onSkip) ?? configuration.onSkip
      },
      packages: kept,
      project: project && bareProject(project, kept, owner)
    },
    above: new Set([
      ...[...changers, ...higher, ...packages.filter(isAdded), project].flatMap(one => one?.file ?? []),
      ...packages.flatMap(({ paths }) => paths.map(({ span }) => span.file))
    ])
  }
}

/** What the manifest says under `everywhere`, and the fragments that it puts in place of a preset's, count as directives. */
function withoutOwnChanges(baseline: Baseline): Baseline {
  const { sources, above } = baseline
  const { configuration } = sources
  const { all, ofPresets } = configuration.everywhere
  if (all.length + ofPresets.length === 0) return baseline
  const everywhere = { ...configuration.everywhere, all: ofPresets, isAsWritten: true }
  return {
    sources: { ...sources, configuration: { ...configuration, everywhere } },
    above: new Set([...above, configuration.file])
  }
}

export function baselineOf(given: Sources, scope: LockScope): Baseline {
  const { configuration } = given
  // A manifest's root `with` reaches every base, and so also those beneath the one that has the lock.
  const unshared =
    scope.level < configuration.own.level ? configuration.unsharedBelow(scope.level) : undefined
  const sources = unshared
    ? { ...given, configuration: unshared, packages: reloaded(given, unshared) }
    : given
  const baseline =
    scope.kind === 'layer'
      ? layerBaseline(sources, scope.level)
      : packageBaseline(sources, scope.level, scope.owner)
  return withoutOwnChanges(baseline)
}
