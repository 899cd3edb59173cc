import type { StoredPins } from '../../core/changes/existing.js'
import type { Code } from '../../core/diagnostics/codes.js'
import { Refusal, silently } from '../../core/diagnostics/problem.js'
import type { PinOf } from '../../core/emit/pins.js'
import { EMPTY_LOCK, readLock, type Lock, type LockedFile } from '../../core/sources/lock.js'
import {
  parseRemote,
  remoteFile,
  remoteText,
  revisionKey,
  type RemotePackage,
  type Revision
} from '../../core/sources/remote.js'
import { groupsOf, memoized } from '../../core/text/collections.js'
import { COMMAND } from '../../core/text/product.js'
import type { SourceFile, Span } from '../../core/text/source-file.js'
import { quote } from '../../core/text/text.js'
import { UNKNOWN_COMMIT } from '../../core/workflow/versions.js'
import { decode } from '../../core/yaml/decode.js'
import { readFileBytes } from '../files/read.js'
import { relativePath, resolveTyped, type Place } from '../files/repository.js'
import type { SourceReader } from '../files/source-reader.js'
import { argumentsOf } from '../find/command.js'
import type { RootSource } from '../find/root-sources.js'
import type { SourceSelection } from '../find/selection.js'
import { sha256Of, textFileOf, type LibraryFile } from './library-file.js'
import { copyPlaces, storedPlace, storeOf, type Store } from './vendor.js'

interface VendoredFile {
  readonly place: Place
  readonly locked: LockedFile
  /** Set when it was just fetched. */
  readonly bytes?: Buffer
}

/** Where remote files come from, if not from the lock and the copies. */
export interface RemoteAccess {
  /** Set during `update`. */
  readonly upstream?: Upstream
  /**
   * Gives the text that takes the place of a remote file, if any does. No pin is then missed.
   * @param stored Gives the file's vendored copy, if there is one.
   */
  readonly standIn?: (remote: RemotePackage, stored: () => SourceFile | undefined) => SourceFile | undefined
  /** The same for a file or a folder that `files` copies. */
  readonly standInFiles?: (remote: RemotePackage) => readonly LibraryFile[] | undefined
}

/** What the server has now. Each gives nothing for what is not fetched yet, and refuses what cannot be. */
export interface Upstream {
  readonly packageOf: (
    remote: RemotePackage
  ) => { readonly commit: string; readonly bytes: Buffer } | undefined
  readonly filesOf: (
    remote: RemotePackage
  ) => { readonly commit: string; readonly files: readonly LibraryFile[] } | undefined
  readonly commitOf: (revision: Revision) => string | undefined
  /** Set where a repository is not trusted with all that the token can read. What it refuses stays as it is stored. */
  readonly policy?: FetchPolicy
}

/** The files that have been fetched for one manifest so far, each with where it came from. */
export type FetchedFiles = ReadonlyMap<SourceFile, RemotePackage>

export interface FetchPolicy {
  /** @param at Where the file or folder is named. */
  readonly mayFetch: (remote: RemotePackage, at: Span | undefined, fetched: FetchedFiles) => boolean
  readonly mayResolve: (action: Revision, fetched: FetchedFiles) => boolean
  /** Says why something is not fetched, at the start of a hint. */
  readonly reason: string
}

/** What loading needs beside the file that it starts from. */
export interface LoadOptions extends RemoteAccess {
  readonly selection: SourceSelection
  readonly reader: SourceReader
  /** A remote file is taken at the ref that the lock has for it, even if the sources now name another. */
  readonly prefersLockedRefs?: boolean
}

/** A fetched file by the path of its copy, so that it is parsed once for all the plans that use it. */
const decodingsOf = memoized<Buffer, Map<string, SourceFile>>(() => new Map())

const lockedByName = memoized(({ packages }: Lock) => new Map(packages.map(one => [remoteText(one), one])))

/** The remote files and pins of a configuration or a manifest: from the lock and the copies, or during `update` from the server. */
export class Remotes {
  readonly store: Store
  /** During `update`: a package has been asked for, and has not arrived yet. */
  isWaiting = false
  readonly #copies = new Map<string, VendoredFile>()
  readonly #pins = new Map<string, string>()
  readonly #folders = new Set<string>()
  readonly #fetched = new Map<SourceFile, RemotePackage>()
  readonly #asked = new Map<string, RemotePackage>()
  #stored: Lock | Refusal | undefined
  #copyOf: ReturnType<typeof copyPlaces> | undefined

  /**
   * @param named During `update`, the remote files in use, if any is used at two refs.
   * @param keepsCommits Whether a ref that moves changes the lock only if a file in use changes.
   */
  constructor(
    private readonly source: RootSource,
    private readonly named: readonly RemotePackage[],
    private readonly keepsCommits: boolean,
    private readonly options: LoadOptions
  ) {
    this.store = storeOf(source)
  }

  /** What the workflows and the copies have used so far. */
  get lock(): Omit<Lock, 'files'> {
    const stored = new Map(
      (this.keepsCommits ? silently(() => this.storedLock()) : undefined)?.packages.map(one => [
        remoteText(one),
        one
      ])
    )
    const packages = groupsOf(this.copies, ({ locked }) => revisionKey(locked)).flatMap(group => {
      const old = group.map(({ locked }) => stored.get(remoteText(locked)))
      const isSame = group.every(
        ({ locked }, at) =>
          old[at]?.sha256 === locked.sha256 &&
          !old[at].isExecutable === !locked.isExecutable &&
          old[at].commit === old[0]?.commit
      )
      return group.map(({ locked }, at) => (isSame && old[at]) || locked)
    })
    return { packages, pins: this.#pins, folders: [...this.#folders] }
  }

  get asked(): RemotePackage[] {
    return [...this.#asked.values()]
  }

  get hasFileAtTwoRefs(): boolean {
    return groupsOf(this.asked, remote => remoteFile(remote).toLowerCase()).length < this.#asked.size
  }

  get copies(): VendoredFile[] {
    return [...this.#copies.values()]
  }

  /** A remote file's text. Gives nothing while it is still to be fetched. */
  read(named: RemotePackage, at: Span | undefined): SourceFile | undefined {
    const { upstream, reader, prefersLockedRefs } = this.options
    const remote = prefersLockedRefs ? this.#asLocked(named) : named
    const standIn = placed(at, () => this.options.standIn?.(remote, () => this.#storedCopy(remote)))
    if (standIn) return standIn
    const place = this.#placeOf(remote, at)
    const text = remoteText(remote)

    if (upstream && !this.#mayFetch(remote, at)) {
      const { bytes } = this.#storedFile(remote, '', at)
      return decode(place.path, bytes)
    }
    if (upstream) {
      const fetched = placed(at, () => upstream.packageOf(remote))
      this.isWaiting ||= !fetched
      if (!fetched) return undefined
      const decodings = decodingsOf(fetched.bytes)
      const file = decodings.get(place.path) ?? decode(place.path, fetched.bytes)
      decodings.set(place.path, file)
      this.#fetched.set(file, remote)
      this.#copies.set(text, {
        place,
        bytes: fetched.bytes,
        locked: {
          ...this.#copies.get(text)?.locked,
          ...remote,
          commit: fetched.commit,
          sha256: sha256Of(file)
        }
      })
      return file
    }

    return this.#verified(remote, place, at, () => reader.read(place))
  }

  /** The files of a remote file or folder that `files` names. Gives nothing while they are still to be fetched. */
  readFiles(named: RemotePackage, at: Span): readonly LibraryFile[] | undefined {
    const { upstream, standInFiles } = this.options
    const standIn = placed(at, () => standInFiles?.(named))
    if (standIn) return standIn
    const fileAt = (inside: string): RemotePackage => ({
      ...named,
      path: inside ? `${named.path}/${inside}` : named.path
    })
    if (!upstream || !this.#mayFetch(named, at))
      return this.#storedFiles(named, at).map(inside => this.#storedFile(fileAt(inside), inside, at))

    const fetched = placed(at, () => upstream.filesOf(named))
    this.isWaiting ||= !fetched
    for (const { inside, bytes, isExecutable } of fetched?.files ?? []) {
      const remote = fileAt(inside)
      const place = this.#placeOf(remote, at)
      const sha256 = sha256Of(textFileOf(place.path, bytes))
      const locked = { ...remote, commit: fetched?.commit ?? '', sha256, isExecutable }
      this.#copies.set(remoteText(remote), { place, bytes, locked })
      if (inside) this.#folders.add(remoteText(named))
    }
    return fetched?.files
  }

  #mayFetch(remote: RemotePackage, at: Span | undefined): boolean {
    return this.options.upstream?.policy?.mayFetch(remote, at, this.#fetched) ?? true
  }

  /** The paths that the lock has inside a folder; for a file, the empty one. */
  #storedFiles(named: RemotePackage, at: Span): string[] {
    const { packages, folders } = this.storedLock()
    const [start, end] = [`${remoteFile(named)}/`, `@${named.ref}`]
    const inside = packages
      .map(remoteText)
      .flatMap(text =>
        text.startsWith(start) && text.endsWith(end) ? text.slice(start.length, -end.length) : []
      )
    if (inside.length === 0) return ['']
    // Some files of a folder may be in the lock for other reasons, and only a fetch can tell whether those are all.
    if (!folders.some(folder => folder.endsWith(end) && start.startsWith(`${folder.slice(0, -end.length)}/`)))
      throw this.#toUpdate('not-fetched', at, `the folder ${quote(remoteText(named))} is not in the lock`)
    this.#folders.add(remoteText(named))
    return inside
  }

  #storedFile(remote: RemotePackage, inside: string, at: Span | undefined): LibraryFile {
    const place = this.#placeOf(remote, at)
    // During `update` a copy moves when its file comes to be used at two refs, or stops being so.
    const stored = this.options.upstream
      ? copyPlaces(this.store, this.storedLock().packages)(remote, at)
      : place
    let bytes: Buffer = Buffer.of()
    this.#verified(remote, stored, at, () => textFileOf(stored.path, (bytes = readFileBytes(stored))))
    const copy = this.#copies.get(remoteText(remote))
    if (copy && stored.real !== place.real) this.#copies.set(remoteText(remote), { ...copy, place, bytes })
    return { inside, bytes, isExecutable: !!copy?.locked.isExecutable }
  }

  #placeOf(remote: RemotePackage, at: Span | undefined): Place {
    this.#asked.set(remoteText(remote), remote)
    // The lock's own list decides the paths, so dropping an entry from the configuration moves no copy.
    this.#copyOf ??= copyPlaces(this.store, this.options.upstream ? this.named : this.storedLock().packages)
    return this.#copyOf(remote, at)
  }

  /** A vendored file, which must be in the lock and have the hash that the lock gives it. */
  #verified(remote: RemotePackage, place: Place, at: Span | undefined, read: () => SourceFile): SourceFile {
    const text = remoteText(remote)
    const isThere = this.options.reader.has(place.real)
    const locked = lockedByName(this.storedLock()).get(text)
    if (!locked) throw this.#toUpdate('not-fetched', at, `the remote file ${quote(text)} is not in the lock`)
    if (!isThere)
      throw this.#toUpdate('not-fetched', at, `the copy of ${quote(text)}, ${place.path}, is missing`)
    const file = read()
    if (sha256Of(file) !== locked.sha256)
      throw this.#toUpdate(
        'copy-changed',
        at,
        `${place.path} differs from what was fetched for ${quote(text)}`,
        'put changes in your own sources, and keep formatters and bots out of the copies; to restore it, '
      )
    this.#copies.set(text, { place, locked })
    return file
  }

  readonly pinOf: PinOf = (revision, at) => {
    const mayResolve = this.options.upstream?.policy?.mayResolve(revision, this.#fetched) ?? true
    const upstream = mayResolve ? this.options.upstream : undefined
    const key = revisionKey(revision)
    const lock = upstream ? undefined : this.storedLock()
    const commit = upstream ? placed(at, () => upstream.commitOf(revision)) : lock?.pins.get(key)
    if (commit !== undefined) this.#pins.set(key, commit)
    else if (this.options.standIn) return UNKNOWN_COMMIT
    else if (lock) throw this.#toUpdate('not-fetched', at, `the lock has no pin for ${quote(key)}`)
    return commit
  }

  readonly storedPins: StoredPins = () => (silently(() => this.storedLock()) ?? EMPTY_LOCK).pins

  /** The file at the ref that the lock has for it. Of several other refs, none can be told to be the earlier one. */
  #asLocked(remote: RemotePackage): RemotePackage {
    const [only, other] = this.storedLock().packages.filter(one => remoteFile(one) === remoteFile(remote))
    return only && !other ? { ...remote, ref: only.ref } : remote
  }

  #storedCopy(remote: RemotePackage): SourceFile | undefined {
    return silently(() =>
      this.options.reader.read(copyPlaces(this.store, this.storedLock().packages)(remote))
    )
  }

  /** The lock as it is on disk. It refuses one that cannot be read. */
  storedLock(): Lock {
    const { reader } = this.options
    try {
      const place = this.#stored ? undefined : storedPlace(this.store, this.store.lock)
      this.#stored ??= place && reader.has(place.real) ? readLock(reader.read(place)) : EMPTY_LOCK
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      this.#stored = error
    }
    if (this.#stored instanceof Refusal) throw this.#stored
    return this.#stored
  }

  #toUpdate(code: Code, at: Span | undefined, message: string, lead = ''): Refusal {
    const { root, configuration } = this.source
    const { cwd, front, pkg } = this.options.selection
    const files = pkg.map(
      text => silently(() => parseRemote(text)) ?? relativePath(root, resolveTyped(cwd, text))
    )
    const command = `${COMMAND} update ${argumentsOf({ conf: configuration.path, pkg: files }, root, front === 'cli' ? cwd : root)}`
    return new Refusal({
      code,
      at,
      message,
      hint: `${this.options.upstream?.policy?.reason ?? ''}${lead}run ${command}, and commit what it writes`,
      isMendedElsewhere: true
    })
  }
}

/** The server knows nothing of the sources, so its refusals get their place here. */
function placed<Result>(at: Span | undefined, work: () => Result): Result {
  try {
    return work()
  } catch (error) {
    throw error instanceof Refusal ? new Refusal({ ...error.problem, at }) : error
  }
}
