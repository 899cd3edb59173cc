import fs from 'node:fs'
import path from 'node:path'
import { Refusal } from '../../core/diagnostics/problem.js'
import { remoteFile, remoteText, withInertName, type RemotePackage } from '../../core/sources/remote.js'
import { groupBy, uniqueBy } from '../../core/text/collections.js'
import { COMMAND } from '../../core/text/product.js'
import type { Span } from '../../core/text/source-file.js'
import { quote } from '../../core/text/text.js'
import { exists, realPath } from '../files/disk.js'
import { relativePath, type Place } from '../files/repository.js'
import type { RootSource } from '../find/root-sources.js'

/** Where a configuration's lock and copies are. Both are absolute. */
export interface Store {
  readonly root: string
  readonly lock: string
  readonly vendor: string
}

export function storeOf({ root, folder, configuration }: RootSource): Store {
  const stem = path.join(realPath(folder), path.posix.basename(configuration.path).replace(/\.ya?ml$/, ''))
  return { root, lock: `${stem}.lock`, vendor: `${stem}.vendor` }
}

/** A file of the store. No link may lead to it: `update` would overwrite or remove what that points at. */
export function storedPlace({ root }: Store, file: string, namedAt?: Span): Place {
  const place = { path: relativePath(root, file), real: file, namedAt }
  if (realPath(file).toLowerCase() === file.toLowerCase()) return place
  throw new Refusal({
    code: 'unsafe-path',
    at: namedAt,
    message: `${quote(place.path)} is a link, or is inside a linked folder`,
    hint: `remove the link, and run ${COMMAND} update`
  })
}

/** A copy keeps its path from one ref to the next, so that a diff shows what changed; unless both are in use. */
export function copyPlaces(
  store: Store,
  remotes: readonly RemotePackage[]
): (remote: RemotePackage, at?: Span) => Place {
  const fileOf = (remote: RemotePackage): string => remoteFile(remote).toLowerCase()
  const byFile = groupBy(uniqueBy(remotes, remoteText), fileOf)
  return (remote, at) => {
    const apart = (byFile.get(fileOf(remote))?.length ?? 0) > 1 ? `@${encodeURIComponent(remote.ref)}` : ''
    return storedPlace(
      store,
      path.join(store.vendor, remote.repository, apart, withInertName(remote.path)),
      at
    )
  }
}

/** All that is in the vendor folder, but folders. */
export function filesIn(folder: string): string[] {
  if (!exists(folder) || !fs.lstatSync(folder).isDirectory()) return []
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap(member => {
    const file = path.join(folder, member.name)
    return member.isDirectory() ? filesIn(file) : file
  })
}

/** Marks the vendored files as generated, so that GitHub folds them away and a reviewer sees each change once. */
export const VENDOR_ATTRIBUTES = {
  name: '.gitattributes',
  text: `# Written by ${COMMAND} update.\n* linguist-generated=true\n`
}
