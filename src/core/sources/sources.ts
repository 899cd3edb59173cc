import type { Problem } from '../diagnostics/problem.js'
import { suggest } from '../diagnostics/suggest.js'
import { memoized, uniqueBy } from '../text/collections.js'
import type { SourceFile } from '../text/source-file.js'
import { quote } from '../text/text.js'
import { textOf, type Scalar } from '../yaml/tree.js'
import { layersOf, type Configuration } from './configuration.js'
import type { JobSource } from './hooks.js'
import type { Input } from './inputs.js'
import type { Layer } from './layer.js'
import type { Package } from './package.js'
import type { Project } from './project.js'
import { remoteText, type RemotePackage } from './remote.js'

export interface Sources {
  readonly configuration: Configuration
  readonly packages: readonly Package[]
  readonly project: Project | undefined
  /** False when an error may hide jobs or packages. One that seems to be missing is then not reported. */
  readonly isComplete: boolean
}

/** A file that may change the jobs of those beneath it. */
export type Changer = Pick<Layer, keyof JobSource | 'level'>

/** From the lowest base up to the project file. */
export const changersOf = ({ configuration, project }: Sources): Changer[] => [
  ...layersOf(configuration),
  ...(project ? [{ ...project, level: configuration.own.level + 1 }] : [])
]

export function noSuchPackage(id: Scalar, ids: readonly string[], what = 'package'): Problem {
  return {
    code: 'unknown-target',
    at: id.span,
    message: `no ${what} has the id ${quote(textOf(id))}`,
    hint:
      ids.length > 0
        ? suggest(textOf(id), ids, `the ${what === 'package' ? 'packages' : 'ids'} are`)
        : 'no package is loaded; list the package under "packages"'
  }
}

/** The files that are this repository's to edit. */
export const ownFilesOf = ({ configuration, packages, project }: Sources): SourceFile[] => [
  ...new Set(
    [
      ...[...layersOf(configuration), ...configuration.presets, ...packages].filter(({ remote }) => !remote),
      project
    ].flatMap(one => one?.file ?? [])
  )
]

/** The files that come from other repositories. */
export const remotesOf = ({ configuration, packages }: Sources): RemotePackage[] =>
  uniqueBy(
    [...configuration.bases, ...configuration.presets, ...packages].flatMap(({ remote }) => remote ?? []),
    remoteText
  )

/** All that declares inputs: packages, bases, the configuration, and their fragments. */
export const declarersOf = memoized((sources: Sources): { file: SourceFile; inputs: readonly Input[] }[] => {
  const files = [...sources.packages, ...layersOf(sources.configuration)]
  const inFragments = [...files, sources.project].flatMap(
    one => one?.fragments.map(({ inputs }) => ({ file: one.file, inputs })) ?? []
  )
  return [...files, ...inFragments].filter(({ inputs }) => inputs.length > 0)
})
