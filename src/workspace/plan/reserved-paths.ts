import path from 'node:path'
import { Refusal } from '../../core/diagnostics/problem.js'
import { unsafeDestination } from '../../core/sources/file-entries.js'
import { lazily } from '../../core/text/collections.js'
import { realPath } from '../files/disk.js'
import { relativePath, type Place } from '../files/repository.js'
import { layoutsOf, localFilesOf, type LoadedSource } from '../load/load.js'

/** The usual places of sources, with their locks and vendor folders. A copy there would be read as a source. */
const USUAL = /^(\.github\/pipelines(\/[^/]+\/configuration)?|configuration)\.(ya?ml$|lock$|vendor(\/|$))/

/** Gives a function that refuses a copy's place if it belongs to the sources, the locks or the vendored files. */
export function reservedPathsOf(root: string, loaded: readonly LoadedSource[]): (place: Place) => void {
  const folded = (file: string): string => file.toLowerCase()
  const reservedFiles = lazily(
    () =>
      new Set(
        loaded
          .flatMap(one => [...localFilesOf(one), ...layoutsOf(one).flatMap(({ output }) => output ?? [])])
          .map(({ real }) => folded(real))
          .concat(loaded.map(({ remotes }) => folded(remotes.store.lock)))
      )
  )
  const folders = loaded.flatMap(({ remotes, manifest }) => {
    const { revision, folder } = manifest?.library ?? {}
    return [remotes.store.vendor, ...(folder && !revision ? [realPath(path.join(root, folder))] : [])].map(
      folded
    )
  })
  return ({ path: name, real, namedAt }) => {
    const isReserved =
      reservedFiles().has(folded(real)) ||
      folders.some(folder => folded(real + path.sep).startsWith(folder + path.sep)) ||
      USUAL.test(folded(relativePath(root, real)))
    if (isReserved)
      throw new Refusal(
        unsafeDestination(
          name,
          'that path is reserved for a source, the library, a lock or a vendored file',
          namedAt
        )
      )
  }
}
