import fs from 'node:fs'
import path from 'node:path'
import { groupBy, uniqueBy } from '../core/collections.js'
import { Refusal } from '../core/diagnostics/problem.js'
import { COMMAND } from '../core/product.js'
import { remoteFile, remoteText, type RemotePackage } from '../core/sources/remote.js'
import { quote } from '../core/text.js'
import type { Span } from '../core/yaml/source-file.js'
import { exists, realPath } from './disk.js'
import type { Located } from './find-configurations.js'
import { relativePath, type Place } from './repository.js'

/** Where a configuration's lock and copies are. Both are absolute. */
export interface Store {
  readonly root: string
  readonly lock: string
  readonly vendor: string
}

export function storeOf({ root, folder, configuration }: Located): Store {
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
    message: `${quote(place.path)} is a link, or lies behind one`,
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
    return storedPlace(store, path.join(store.vendor, remote.repository, apart, remote.path), at)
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
