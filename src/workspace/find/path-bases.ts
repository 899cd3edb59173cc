import path from 'node:path'
import type { OpenedBase } from '../../core/assemble/expand/chain.js'
import { Refusal } from '../../core/diagnostics/problem.js'
import type { ManifestFile } from '../../core/sources/manifest.js'
import { parseRemote, remoteWithin, type RemotePackage, type Revision } from '../../core/sources/remote.js'
import type { Span } from '../../core/text/source-file.js'
import { quote } from '../../core/text/text.js'

/** What the paths in a file are relative to: a folder on disk, or one in another repository. */
interface PathBase {
  readonly folder: string
  readonly revision?: Revision
}

/** Where the paths of one file lead. Only in a manifest do those that start with `./` differ from the bare ones. */
export interface PathBases {
  readonly dotted: PathBase
  readonly bare: PathBase | undefined
}

export const pathBasesAt = (home: PathBase): PathBases => ({ dotted: home, bare: home })

export const pathBasesOfManifest = (root: string, { library }: ManifestFile): PathBases => ({
  dotted: { folder: root },
  bare: library && (library.revision ? library : { folder: path.join(root, library.folder) })
})

/** All of a preset's paths are the library's. */
export function pathBasesOfPreset(root: string, preset: ManifestFile): PathBases {
  const { dotted, bare = dotted } = pathBasesOfManifest(root, preset)
  return pathBasesAt(bare)
}

export const pathBasesOfBase = (root: string, { file, remote, preset }: OpenedBase): PathBases =>
  preset
    ? pathBasesOfPreset(root, preset)
    : pathBasesAt(
        remote
          ? { folder: remote.path.replace(/\/?[^/]*$/, ''), revision: remote }
          : { folder: path.dirname(path.resolve(root, file.path)) }
      )

/** The remote file that a path names, or else the folder on disk that it is relative to. */
export function whereIs(
  text: string,
  at: Span,
  { dotted, bare }: PathBases
): { remote: RemotePackage } | { folder: string } {
  const remote = parseRemote(text, at)
  if (remote) return { remote }
  const home = /^!?\.[/\\]/.test(text) ? dotted : bare
  if (!home)
    throw new Refusal({
      code: 'no-match',
      at,
      message: `${quote(text)} is a path in the library, and the manifest has no "from"`,
      hint: 'name the library with "from", or start a path from the repository root with "./"'
    })
  return home.revision
    ? { remote: remoteWithin(home.revision, home.folder, text, at) }
    : { folder: home.folder }
}
