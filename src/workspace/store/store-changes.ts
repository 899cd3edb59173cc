import path from 'node:path'
import { Refusal, silently } from '../../core/diagnostics/problem.js'
import {
  isEmptyLock,
  isOurLock,
  readLock,
  refuseLaterLock,
  renderLock,
  type Lock,
  type LockedFile
} from '../../core/sources/lock.js'
import { remoteText } from '../../core/sources/remote.js'
import { uniqueBy } from '../../core/text/collections.js'
import { COMMAND } from '../../core/text/product.js'
import type { SourceFile } from '../../core/text/source-file.js'
import { quote } from '../../core/text/text.js'
import { decode } from '../../core/yaml/decode.js'
import { exists, realPath } from '../files/disk.js'
import { readSource } from '../files/read.js'
import { relativePath, type Place } from '../files/repository.js'
import type { FileChange } from '../files/write.js'
import type { Remotes } from './remotes.js'
import { filesIn, storedPlace, VENDOR_ATTRIBUTES, type Store } from './vendor.js'

/** A file's text, whatever line endings a checkout gave it. Nothing if it is missing or unreadable. */
const textAt = (place: Place): SourceFile | undefined => silently(() => readSource(place))

/** What a lock says of its packages, if it can be read. */
export const provenanceIn = (lock: SourceFile | undefined): readonly LockedFile[] =>
  (lock && silently(() => readLock(lock))?.packages) ?? []

/** What to write or remove so that the lock's file is this lock. */
export function lockChanges(store: Store, lock: Lock): FileChange[] {
  const isUsed = !isEmptyLock(lock)
  if (!isUsed && !exists(store.lock)) return []
  const place = storedPlace(store, store.lock)
  const old = textAt(place)
  if (old && isOurLock(old)) refuseLaterLock(old)
  else if (exists(place.real)) {
    if (!isUsed) return []
    throw new Refusal({
      code: 'invalid-lock',
      at: place.path,
      message: `this file is where the lock belongs, but ${COMMAND} did not write it`,
      hint: 'remove the file, or rename the configuration'
    })
  }
  const text = isUsed ? renderLock(lock) : undefined
  return text !== undefined && old?.text === text ? [] : [{ place, content: text }]
}

/** The lock's file as it is now, if it is ours. */
export function lockFileOf(store: Store): SourceFile | undefined {
  const file = exists(store.lock) ? silently(() => readSource(storedPlace(store, store.lock))) : undefined
  return file && isOurLock(file) ? file : undefined
}

/**
 * What `update` must write and remove for the vendor folder to hold the files that were just fetched.
 * @param inUse The other files that the sources read or write, which stay even if they are in that folder.
 */
export function vendorChanges(
  { store, copies }: Remotes,
  inUse: readonly Place[]
): { written: FileChange[]; removed: FileChange[] } {
  // Case is ignored, as it is on the file systems of Windows and macOS.
  uniqueBy(
    copies,
    copy => copy.place.real.toLowerCase(),
    (repeat, first) => {
      const message = `${quote(remoteText(first.locked))} and ${quote(remoteText(repeat.locked))} would be vendored to the same file on a system that ignores letter case`
      throw new Refusal({
        code: 'invalid-remote',
        at: repeat.place.namedAt,
        message,
        hint: 'write both in the same letter case'
      })
    }
  )
  const attributes =
    copies.length > 0
      ? [
          {
            place: storedPlace(store, path.join(store.vendor, VENDOR_ATTRIBUTES.name)),
            bytes: Buffer.from(VENDOR_ATTRIBUTES.text)
          }
        ]
      : []
  const wanted = [...attributes, ...copies]
  const needed = new Set([...wanted.map(({ place }) => place), ...inUse].map(({ real }) => realPath(real)))
  return {
    written: wanted.flatMap(({ place, bytes }) =>
      bytes && textAt(place)?.text !== decode('', bytes).text ? { place, content: bytes } : []
    ),
    removed: filesIn(store.vendor)
      .filter(file => !needed.has(file))
      .map(file => ({ place: { path: relativePath(store.root, file), real: file }, content: undefined }))
  }
}
