import path from 'node:path'
import { idleOptOut } from '../../core/assemble/expand/merge-everywhere.js'
import { attempt, noting, Refusal, type Report } from '../../core/diagnostics/problem.js'
import {
  destinationFault,
  doubledDestination,
  normalPath,
  unsafeDestination,
  type FileEntry
} from '../../core/sources/file-entries.js'
import type { Library, Manifest } from '../../core/sources/manifest.js'
import { copiedPathFault } from '../../core/sources/remote.js'
import { missingRepository, repositorySplices } from '../../core/sources/repository-name.js'
import { groupBy } from '../../core/text/collections.js'
import type { Span } from '../../core/text/source-file.js'
import { quote } from '../../core/text/text.js'
import { WORKFLOWS } from '../../core/workflow/root.js'
import { spliced } from '../../core/yaml/splice.js'
import { nameOf, scalar, textOf } from '../../core/yaml/tree.js'
import { isFolder, realPath } from '../files/disk.js'
import { confined, findRoot, placeIn, relativePath, type Place } from '../files/repository.js'
import type { SourceReader } from '../files/source-reader.js'
import {
  libraryFilesAt,
  notCopyable,
  refuseBinary,
  refuseExcess,
  type LibraryFile
} from '../store/library-file.js'
import type { LoadedManifest } from './load-manifest.js'

/** A file that a manifest asks to have copied from the library. */
export interface WantedCopy {
  readonly entry: FileEntry
  readonly place: Place
  /** Its path in the library. */
  readonly source: string
  /** That file on disk, if the library is in this repository. */
  readonly local: Place | undefined
  readonly bytes: Buffer
  readonly isExecutable: boolean
}

/** Where a copy goes, once links are followed. It refuses a path that no copy may have. */
export function destinationOf(root: string, name: string, at: Span | undefined): Place {
  const real = realPath(path.join(root, name))
  const followed = relativePath(root, real)
  const fault =
    destinationFault(name) ??
    (followed === name
      ? undefined
      : destinationFault(followed)?.replace('it is', 'once links are followed, it is')) ??
    (real.startsWith(realPath(path.join(root, WORKFLOWS)) + path.sep)
      ? `it is in ${WORKFLOWS}`
      : undefined) ??
    (findRoot(path.dirname(real), root) === root
      ? undefined
      : 'it is in another repository or a submodule') ??
    (isFolder(real) ? 'it is a folder' : undefined)
  if (fault !== undefined) throw new Refusal(unsafeDestination(name, fault, at))
  return { path: name, real, namedAt: at }
}

function filesOf(
  { source, value }: FileEntry,
  { revision, folder }: Library,
  { source: { root }, remotes }: LoadedManifest,
  reader: SourceReader
): { files: readonly LibraryFile[]; folder?: string } {
  if (!revision) {
    const { real } = confined(root, path.join(root, folder), value.span)
    confined(root, path.join(real, source), value.span)
    const files = libraryFilesAt(real, source, reader, value.span)
    if (files.length === 0)
      throw notCopyable(
        source,
        'the folder has no files',
        'put files into the folder, or remove this entry',
        value.span
      )
    return { files, folder: real }
  }
  const inRepository = path.posix.join(folder, source)
  const fault = copiedPathFault(inRepository)
  if (fault !== undefined) throw notCopyable(source, fault, 'name one file or one folder', value.span)
  return { files: remotes.readFiles({ ...revision, path: inRepository }, value.span) ?? [] }
}

/** A copy keeps its bytes, but for the references to the repository's name. */
function withName(name: string, bytes: Buffer, { repository, file }: Manifest, at: Span): Buffer {
  const text = bytes.includes('$[[') ? bytes.toString() : ''
  const splices = repositorySplices(text, repository ? textOf(repository) : '')
  if (splices.length === 0) return bytes
  if (!repository)
    throw new Refusal({
      ...missingRepository(at, file),
      message: `${quote(name)} reads the repository's name, and ${file.path} does not set "repository"`
    })
  return Buffer.from(textOf(spliced(scalar(text), splices)))
}

/** Reports two copies with one path, and one whose path is a folder of another's. Case is ignored, as on Windows and macOS. */
export function reportClashes(copies: readonly Pick<WantedCopy, 'entry' | 'place'>[], report: Report): void {
  const byPath = groupBy(copies, ({ place }) => place.real.toLowerCase())
  for (const [real, [first, repeat]] of byPath) {
    if (repeat) report(doubledDestination(repeat.place.path, repeat.entry.key, first.entry.key))
    for (let folder = path.dirname(real); folder !== path.dirname(folder); folder = path.dirname(folder)) {
      const [above] = byPath.get(folder) ?? []
      if (above) report(doubledDestination(above.place.path, first.entry.key, above.entry.key))
    }
  }
}

/** The files that a manifest and its presets copy from the library. */
export function loadCopies(
  manifest: Manifest,
  loaded: LoadedManifest,
  reader: SourceReader,
  report: Report
): WantedCopy[] {
  const {
    library,
    copies: { entries, exclusions }
  } = manifest
  const { root } = loaded.source
  const { problems, note } = noting(report)
  const idle = new Set(exclusions)
  const isExcluded = (name: string): boolean => {
    const fitting = exclusions.filter(member => `${name}/`.startsWith(`${normalPath(nameOf(member))}/`))
    for (const member of fitting) idle.delete(member)
    return fitting.length > 0
  }
  const copies: WantedCopy[] = []
  for (const entry of entries) {
    const { files = [], folder } =
      (library && attempt(note, () => filesOf(entry, library, loaded, reader))) ?? {}
    for (const { inside, bytes, isExecutable } of files) {
      const [name = '', source = ''] = [entry.destination, entry.source].map(top =>
        normalPath(`${top}/${inside}`)
      )
      if (inside && isExcluded(name)) continue
      attempt(note, () => {
        refuseBinary(source, bytes, entry.value.span)
        const place = destinationOf(root, name, entry.key.span)
        const local = folder === undefined ? undefined : placeIn(root, path.join(folder, source))
        copies.push({
          entry,
          place,
          source,
          local,
          isExecutable,
          bytes: withName(source, bytes, manifest, entry.value.span)
        })
      })
    }
    refuseExcess(
      copies.map(({ source, bytes }) => ({ name: source, size: bytes.length })),
      entry.key.span
    )
  }
  const known = copies.map(({ place }) => place.path)
  if (problems.length === 0) for (const member of idle) report(idleOptOut(member, 'file', known))
  return copies
}
