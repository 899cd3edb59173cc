import type { Provenance } from '../../core/changes/packages.js'
import { Refusal, silently } from '../../core/diagnostics/problem.js'
import { isEmptyLock, isOurLock, readLock, refuseLaterLock, renderLock } from '../../core/sources/lock.js'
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
import { localSources, type Layout } from '../find/layout.js'
import type { Remotes } from './remotes.js'
import { filesIn, storedPlace } from './vendor.js'

/** A file's text, whatever line endings a checkout gave it. Nothing if it is missing or unreadable. */
const textAt = (place: Place): SourceFile | undefined => silently(() => readSource(place))

/** What a lock says of its packages, if it can be read. */
export const provenanceIn = (lock: SourceFile | undefined): readonly Provenance[] =>
  (lock && silently(() => readLock(lock))?.packages) ?? []

/** What `update` must write and remove for the lock and the copies to be those that were just fetched. */
export function storeChanges(
  { store, lock, copies }: Remotes,
  layouts: readonly Layout[]
): { changes: FileChange[]; before: readonly Provenance[] } {
  const isUsed = !isEmptyLock(lock)
  if (!isUsed && !exists(store.lock)) return { changes: [], before: [] }
  const place = storedPlace(store, store.lock)
  const old = textAt(place)
  if (old && isOurLock(old)) refuseLaterLock(old)
  if (exists(place.real) && !(old && isOurLock(old))) {
    if (!isUsed) return { changes: [], before: [] }
    const message = `this file is in the lock's place, but ${COMMAND} did not write it`
    throw new Refusal({
      code: 'invalid-lock',
      at: place.path,
      message,
      hint: 'remove it, or rename the configuration'
    })
  }

  // Case is ignored, as it is on the file systems of Windows and macOS.
  uniqueBy(
    copies,
    copy => copy.place.real.toLowerCase(),
    (repeat, first) => {
      const message = `${quote(remoteText(first.locked))} and ${quote(remoteText(repeat.locked))} would have one copy where case is ignored`
      throw new Refusal({
        code: 'invalid-remote',
        at: repeat.place.namedAt,
        message,
        hint: 'spell them the same way'
      })
    }
  )
  const text = renderLock(lock)
  const needed = new Set(
    [
      ...copies.map(copy => copy.place),
      ...layouts.flatMap(layout => [...localSources(layout), layout.output])
    ].flatMap(one => (one ? realPath(one.real) : []))
  )
  const changes = [
    ...copies
      .filter(copy => copy.bytes && textAt(copy.place)?.text !== decode('', copy.bytes).text)
      .map(copy => ({ place: copy.place, content: copy.bytes })),
    ...(old?.text === text && isUsed ? [] : [{ place, content: isUsed ? text : undefined }]),
    ...filesIn(store.vendor)
      .filter(file => !needed.has(file))
      .map(file => ({ place: { path: relativePath(store.root, file), real: file }, content: undefined }))
  ]
  return { changes, before: provenanceIn(old) }
}
