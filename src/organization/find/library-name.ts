import { silently, usage } from '../../core/diagnostics/problem.js'
import { parseLibrary, type Library } from '../../core/sources/manifest.js'
import { quote } from '../../core/text/text.js'
import { scalar } from '../../core/yaml/tree.js'

/** The library that `--from` names. Each repository follows it at a ref of its own. */
export interface LibraryName {
  /** `<owner>/<repo>` */
  readonly repository: string
  /** Empty for that repository's root. */
  readonly folder: string
  /** As manifests write it, without a ref. */
  readonly text: string
  readonly library: Library
}

export function libraryNamed(from: string): LibraryName {
  const library = silently(() => parseLibrary(scalar(from.includes('@') ? from : `${from}@any`)))
  if (!library?.revision)
    throw usage(`${quote(from)} does not name a library`, 'write it as <owner>/<repo>[/<folder>]')
  const { folder, revision } = library
  const text = [revision.repository, folder].filter(Boolean).join('/')
  return { repository: revision.repository, folder, text, library }
}

/** Whether a path in some repository is the library's folder, or inside it. */
export const isInLibrary = (
  { repository, folder }: LibraryName,
  place: { readonly repository: string; readonly path: string }
): boolean =>
  place.repository.toLowerCase() === repository.toLowerCase() &&
  (folder === '' || `${place.path}/`.startsWith(`${folder}/`))
