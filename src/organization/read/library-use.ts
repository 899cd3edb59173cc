import { IGNORE_PROBLEMS, isFatal, Refusal, silently } from '../../core/diagnostics/problem.js'
import { parseLibrary } from '../../core/sources/manifest.js'
import { readYaml } from '../../core/yaml/read.js'
import { asScalar, get } from '../../core/yaml/tree.js'
import { textAtPath } from '../../workspace/files/checkout.js'
import type { SourceReader } from '../../workspace/files/source-reader.js'
import { findRootSources, type RootSource } from '../../workspace/find/root-sources.js'
import type { SourceSelection } from '../../workspace/find/selection.js'
import { load } from '../../workspace/load/load.js'
import { isInLibrary, type LibraryName } from '../find/library-name.js'

/** A manifest or a configuration that uses the library. */
export interface LibraryUse {
  readonly source: RootSource
  /** The ref that it follows. Absent where the file is too broken to tell. */
  readonly ref: string | undefined
}

function useIn(
  source: RootSource,
  library: LibraryName,
  options: { selection: SourceSelection; reader: SourceReader }
): LibraryUse[] {
  const root = silently(() => readYaml(options.reader.read(source.configuration), IGNORE_PROBLEMS))?.root
  const from = asScalar(get(root, 'from'))
  const { revision, folder = '' } = (from && silently(() => parseLibrary(from))) ?? {}
  if (revision && isInLibrary(library, { ...revision, path: folder })) return [{ source, ref: revision.ref }]

  const { remotes, problems } = load(source, options)
  const file = remotes.asked.find(remote => isInLibrary(library, remote))
  if (file) return [{ source, ref: file.ref }]
  // One that cannot be read, and has the library's name in it, is a user that must be reported.
  const isBroken = problems.some(problem => isFatal(problem) && problem.code !== 'not-fetched')
  const text = isBroken ? textAtPath(source.configuration.real).toLowerCase() : ''
  const name = library.text.toLowerCase()
  return text.split(/[\s'",[\]{}]+/).some(word => `${word.replace('@', '/')}/`.startsWith(`${name}/`))
    ? [{ source, ref: undefined }]
    : []
}

/** The sources in a repository's usual places that use the library. */
export function usesOfLibrary(
  library: LibraryName,
  selection: SourceSelection,
  reader: SourceReader
): LibraryUse[] {
  try {
    return findRootSources(selection, reader, IGNORE_PROBLEMS).flatMap(source =>
      useIn(source, library, { selection, reader })
    )
  } catch (error) {
    if (error instanceof Refusal && error.problem.code === 'no-match') return []
    throw error
  }
}
