import type { Problem } from '../diagnostics/problem.js'
import { suggest } from '../diagnostics/suggest.js'
import type { SourceFile } from '../text/source-file.js'
import { quote } from '../text/text.js'
import { textOf, type Scalar } from '../yaml/tree.js'
import type { Configuration } from './configuration.js'
import type { Package } from './package.js'
import type { Project } from './project.js'

export interface Sources {
  readonly configuration: Configuration
  readonly packages: readonly Package[]
  readonly project: Project | undefined
  /** False when an error may hide jobs or packages. One that seems to be missing is then not reported. */
  readonly isComplete: boolean
}

export function noSuchPackage(id: Scalar, { packages }: Sources): Problem {
  const ids = packages.map(({ id }) => id)
  return {
    code: 'unknown-target',
    at: id.span,
    message: `no package has the id ${quote(textOf(id))}`,
    hint:
      ids.length > 0
        ? suggest(textOf(id), ids, 'the packages are')
        : 'no package is loaded; list it under "packages"'
  }
}

/** The files that are this repository's to edit. */
export const ownFilesOf = ({ configuration, packages, project }: Sources): SourceFile[] => [
  ...new Set(
    [configuration, ...packages.filter(({ remote }) => !remote), project].flatMap(one => one?.file ?? [])
  )
]
