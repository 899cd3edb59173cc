import fs from 'node:fs'
import path from 'node:path'
import {
  attempt,
  IGNORE_PROBLEMS,
  isFatal,
  noting,
  Refusal,
  silently,
  type Problem
} from '../../core/diagnostics/problem.js'
import { readLock } from '../../core/sources/lock.js'
import { groupBy } from '../../core/text/collections.js'
import { MAX_FILE_BYTES } from '../../core/text/limits.js'
import { COMMAND } from '../../core/text/product.js'
import { SourceFile } from '../../core/text/source-file.js'
import { oneLine, quote } from '../../core/text/text.js'
import { readYaml } from '../../core/yaml/read.js'
import { find, get } from '../../core/yaml/tree.js'
import { codeOf, hasRunBit, isFolder, isLink, readBytes, realPath, reasonOf } from '../files/disk.js'
import type { Place } from '../files/repository.js'
import type { SourceReader } from '../files/source-reader.js'
import type { FileChange } from '../files/write.js'
import type { RootSource } from '../find/root-sources.js'
import { switchName, type Front } from '../find/selection.js'
import { destinationOf, type WantedCopy } from '../load/load-copies.js'
import type { LoadedSource } from '../load/load.js'
import { sha256Of, textFileOf } from '../store/library-file.js'
import { lockFileOf } from '../store/store-changes.js'
import type { PlanOptions } from './options.js'

/**
 * How a copy's file compares with the library's. It is `stale` if it is as we wrote it, `edited` if we wrote it and
 * someone has changed it since, and `foreign` if we never wrote it.
 */
export type CopyState = 'same' | 'missing' | 'stale' | 'edited' | 'foreign'

export interface CopyComparison {
  readonly state: CopyState
  /** The text of its file, if there is one. */
  readonly before: string | undefined
  /** Whether the lock did not have its path. */
  readonly isNew: boolean
}

export interface ComparedCopy extends WantedCopy, CopyComparison {
  readonly text: string
}

/** A file that is not ours is no drift, since nothing would mend that. */
export const isStaleCopy = ({ state }: CopyComparison): boolean => state !== 'same' && state !== 'foreign'

/** A copy that the lock has, and that no entry of `files` gives any more. */
interface DeadCopy {
  readonly place: Place
  readonly isEdited: boolean
  readonly hash: string
}

type CopyChange = FileChange & { readonly content: Buffer | undefined }

/** What a manifest's `files` comes to. */
export interface CopyPlan {
  readonly copies: readonly ComparedCopy[]
  readonly changes: readonly CopyChange[]
  /** What the lock is to have under `files`. */
  readonly records: ReadonlyMap<string, string>
  readonly problems: readonly Problem[]
}

/** The hashes that a lock has for each copy. After a merge conflict, those of both sides count. */
export function recordsIn(lock: SourceFile | undefined): Map<string, string[]> {
  const side = (which: string): SourceFile =>
    new SourceFile(
      lock?.path ?? '',
      lock?.text.replace(/^<{7}.*\n([^]*?)(?:^\|{7}[^]*?)?^={7}\n([^]*?)^>{7}.*\n/gm, which) ?? ''
    )
  const sides = !lock ? [] : /^<{7}/m.test(lock.text) ? [side('$1'), side('$2')] : [lock]
  const records = sides.flatMap(file => [...(silently(() => readLock(file))?.files ?? [])])
  return new Map(
    [...groupBy(records, ([name]) => name)].map(([name, all]) => [name, all.map(([, hash]) => hash)])
  )
}

/** A file that stands at a copy's place. On Windows no file has a run bit, so there it is unknown. */
export interface PresentFile {
  readonly bytes: Uint8Array
  readonly isExecutable?: boolean
}

function presentAt({ path: name, real, namedAt }: Place, reader: SourceReader): PresentFile | undefined {
  reader.onAccess(real)
  try {
    const isExecutable = process.platform === 'win32' ? undefined : hasRunBit(fs.statSync(real).mode)
    return { bytes: readBytes(real, MAX_FILE_BYTES), isExecutable }
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined
    throw new Refusal({
      code: 'file',
      at: namedAt,
      message: `cannot copy to ${name}: ${reasonOf(error)}`,
      hint: 'move what is in the way, or name another path'
    })
  }
}

/** @param hashes What the lock has for the copy. */
export function compareCopy(
  { place, bytes, isExecutable }: WantedCopy,
  present: PresentFile | undefined,
  hashes: readonly string[] | undefined
): CopyComparison {
  const isNew = !hashes
  if (!present) return { state: 'missing', before: undefined, isNew }
  const file = textFileOf(place.path, present.bytes)
  const before = file.text
  if (before === textFileOf(place.path, bytes).text)
    return {
      state: (present.isExecutable ?? isExecutable) === isExecutable ? 'same' : 'stale',
      before,
      isNew
    }
  return { state: !hashes ? 'foreign' : hashes.includes(sha256Of(file)) ? 'stale' : 'edited', before, isNew }
}

/** How a repository turns a copy down. */
export const optOutFor = ({ place }: WantedCopy, owner: RootSource): string =>
  `to keep your own file, write "${oneLine(place.path)}: null" under "files" in ${owner.configuration.path}`

function leftAloneProblem(copy: ComparedCopy, owner: RootSource, front: Front): Problem {
  const { state, place, source, entry } = copy
  const hint = `${optOutFor(copy, owner)}; to take the library's file, use ${switchName(front, 'force')}`
  const related = [{ at: entry.key.span, message: 'the copy is asked for here' }]
  return state === 'foreign'
    ? {
        code: 'name-taken',
        at: place.path,
        related,
        hint,
        message: `this file is not a copy of the library's ${quote(source)}, so it is left as it is`
      }
    : {
        code: 'copy-edited',
        at: place.path,
        related,
        hint,
        message: `this copy of the library's ${quote(source)} has been edited, so it is left as it is`
      }
}

function deadCopyProblem({ place, isEdited }: DeadCopy, { selection, prune }: PlanOptions): Problem {
  const how =
    selection.front === 'cli' ? `run ${COMMAND} generate --prune` : 'set "prune: true" in a mode that writes'
  return {
    code: 'dead-copy',
    at: place.path,
    message: `no entry of "files" lists this copy any more${isEdited ? ', and it has been edited, so it is not deleted' : ''}`,
    hint: !isEdited
      ? `delete the file, or ${how}; to keep it, edit it first`
      : prune
        ? 'the file is your own from now on; delete it if you do not need it'
        : `delete the file, or ${how}, which makes it your own file`
  }
}

/**
 * Compares a manifest's copies with their files.
 * @param refuseReserved Refuses a path that belongs to the sources of the repository.
 * @param claimed The real paths of all the copies of this run, in lower case.
 */
export function planCopies(
  { source: owner, remotes, copies: wanted, manifest, problems: earlier }: LoadedSource,
  options: PlanOptions,
  refuseReserved: (place: Place) => void,
  claimed: ReadonlySet<string>
): CopyPlan {
  const { reader, force, prune, selection } = options
  const { problems, note } = noting()
  // After an error, a copy that is still wanted could pass for a dead one.
  const lock =
    manifest && !earlier.some(isFatal) && !remotes.isWaiting ? lockFileOf(remotes.store) : undefined
  const stored = recordsIn(lock)
  const records = new Map<string, string>()
  const changes: CopyChange[] = []

  const copies = wanted.flatMap(
    one =>
      attempt(note, (): ComparedCopy => {
        const { place, bytes, isExecutable } = one
        refuseReserved(place)
        const file = textFileOf(place.path, bytes)
        const hashes = stored.get(place.path)
        const copy = { ...one, ...compareCopy(one, presentAt(place, reader), hashes), text: file.text }
        const isLeftAlone = !force && (copy.state === 'edited' || copy.state === 'foreign')
        const hash = isLeftAlone ? hashes?.[0] : sha256Of(file)
        if (hash !== undefined) records.set(place.path, hash)
        if (isLeftAlone) note(leftAloneProblem(copy, owner, selection.front))
        else if (copy.state !== 'same') changes.push({ place, content: bytes, isExecutable })
        return copy
      }) ?? []
  )

  const dead = [...stored].flatMap(([name, hashes]): DeadCopy[] => {
    const at = lock && find(get(readYaml(lock, IGNORE_PROBLEMS)?.root, 'files'), name)?.key.span
    const file = path.join(owner.root, name)
    if (claimed.has(realPath(file).toLowerCase()) || !reader.has(file) || isLink(file) || isFolder(file))
      return []
    const found = attempt(note, () => {
      const place = destinationOf(owner.root, name, at)
      refuseReserved(place)
      const hash = sha256Of(textFileOf(name, presentAt(place, reader)?.bytes ?? Buffer.of()))
      return {
        place,
        isEdited: !hashes.includes(hash),
        hash: hashes.includes(hash) ? hash : (hashes[0] ?? '')
      }
    })
    return found ? [found] : []
  })
  for (const one of dead) {
    if (!prune) records.set(one.place.path, one.hash)
    if (prune && !one.isEdited) changes.push({ place: one.place, content: undefined })
    else note(deadCopyProblem(one, options))
  }
  return { copies, changes, records, problems }
}
