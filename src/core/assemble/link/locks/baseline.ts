import { IGNORE_PROBLEMS } from '../../../diagnostics/problem.js'
import { layersOf, readSettings } from '../../../sources/configuration.js'
import type { Package } from '../../../sources/package.js'
import type { Project } from '../../../sources/project.js'
import type { Sources } from '../../../sources/sources.js'
import type { SourceFile } from '../../../text/source-file.js'
import { entriesOf, mapping, nameOf, type Entry } from '../../../yaml/tree.js'
import type { JobLock } from '../../expand/declare.js'

export interface Baseline {
  readonly sources: Sources
  /** The files whose changes are left out. */
  readonly above: ReadonlySet<SourceFile>
}

const isRequired = ({ inputs }: Package, given: Entry): boolean =>
  !inputs.find(({ name }) => name === nameOf(given))?.default

/** A package's own inputs are a switch that it means to offer. Of the others, only those stay that have no other value. */
function bareProject({ packages }: Sources, project: Project, owner: string | undefined): Project {
  const inputs = project.inputs.map(member => {
    const other = packages.find(({ id }) => id === nameOf(member))
    if (!other || other.id === owner) return member
    const hasNoOtherValue = (given: Entry): boolean =>
      isRequired(other, given) && !other.given.some(one => nameOf(one) === nameOf(given))
    return { key: member.key, value: mapping(entriesOf(member.value).filter(hasNoOtherValue)) }
  })
  return { ...project, hooks: [], stageKeys: [], env: undefined, inputs }
}

/**
 * The sources without the changes that a lock guards against. For a base's lock, those are all that lies above it but the
 * values of its inputs. For a package's, they are every directive, the `paths` of entries, and the project's jobs.
 * @param owner The package whose lock it is, if the project gives it inputs.
 */
export function baselineOf(sources: Sources, lock: JobLock, owner: string | undefined): Baseline {
  const configuration =
    (lock.kind === 'layer' ? sources.configuration.unsharedBelow(lock.level) : undefined) ??
    sources.configuration
  const { packages } = sources
  const project = sources.project && bareProject(sources, sources.project, owner)
  const layers = layersOf(configuration)
  const top = lock.kind === 'layer' ? layers[lock.level] : undefined
  const kept = layers.map(layer => {
    const hooks = top
      ? layer.level <= top.level
        ? layer.hooks
        : []
      : layer.hooks.filter(hook => layer !== configuration.own && !hook.directive)
    return { ...layer, hooks }
  })
  const changed = layers.filter((layer, at) =>
    top ? at > top.level : layer.hooks.length !== kept[at]?.hooks.length
  )
  const added = packages.filter(one => top && one.level > top.level)
  const above = new Set([
    ...[...changed, ...added, project].flatMap(one => one?.file ?? []),
    ...(top ? [] : packages.flatMap(({ paths }) => paths.map(({ span }) => span.file)))
  ])
  const fromAbove = new Set(
    layers.slice(top ? top.level + 1 : 0).flatMap(layer => layer.packages.map(({ paths }) => paths))
  )
  const withOwnValues = (one: Package): Package => {
    const paths = one.paths.filter(list => !fromAbove.has(list))
    return top
      ? {
          ...one,
          paths,
          given: one.given.filter(given => !above.has(given.key.span.file) || isRequired(one, given))
        }
      : { ...one, paths }
  }
  return {
    sources: {
      ...sources,
      configuration: {
        ...configuration,
        ...(top && readSettings(top.merged, IGNORE_PROBLEMS)),
        keepsIds: configuration.keepsIds,
        bases: kept.slice(0, -1),
        own: kept.at(-1) ?? configuration.own
      },
      packages: packages.filter(one => !added.includes(one)).map(withOwnValues),
      project
    },
    above
  }
}
