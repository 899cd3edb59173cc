import { createHash } from 'node:crypto'
import type { StoredPins } from '../../core/changes/existing.js'
import type { Code } from '../../core/diagnostics/codes.js'
import { Refusal, silently } from '../../core/diagnostics/problem.js'
import type { PinOf } from '../../core/emit/pins.js'
import { EMPTY_LOCK, readLock, type Lock, type Locked } from '../../core/sources/lock.js'
import { parseRemote, remoteText, revisionKey, type RemotePackage } from '../../core/sources/remote.js'
import { COMMAND } from '../../core/text/product.js'
import type { SourceFile, Span } from '../../core/text/source-file.js'
import { quote } from '../../core/text/text.js'
import { decode } from '../../core/yaml/decode.js'
import { exists } from '../files/disk.js'
import { readSource } from '../files/read.js'
import { relativePath, resolveTyped, type Place } from '../files/repository.js'
import { argumentsOf } from '../find/command.js'
import type { Located } from '../find/find-configurations.js'
import type { Request } from '../find/request.js'
import { copyPlaces, storedPlace, storeOf, type Store } from './vendor.js'

const sha256Of = ({ text }: SourceFile): string => createHash('sha256').update(text).digest('hex')

interface Copy {
  readonly place: Place
  readonly locked: Locked
  /** Set when it was just fetched. */
  readonly bytes?: Buffer
}

/** One pipeline's remote packages and pins: from the lock and the copies, or during `update` from the server. */
export class Remotes {
  readonly store: Store
  /** During `update`: a package has been asked for, and has not arrived yet. */
  isWaiting = false
  readonly #copies = new Map<string, Copy>()
  readonly #pins = new Map<string, string>()
  /** Null once it has been found broken, and that reported. */
  #stored: Lock | null | undefined
  #copyOf: ReturnType<typeof copyPlaces> | undefined

  /** @param named Every remote package of the pipeline. */
  constructor(
    private readonly located: Located,
    private readonly named: readonly RemotePackage[],
    private readonly request: Request
  ) {
    this.store = storeOf(located)
  }

  /** What the pipeline has used so far. */
  get lock(): Lock {
    return { packages: this.copies.map(({ locked }) => locked), pins: this.#pins }
  }

  get copies(): Copy[] {
    return [...this.#copies.values()]
  }

  /** A remote package's text. Gives nothing where the reason is already reported. */
  read(remote: RemotePackage, at: Span | undefined): SourceFile | undefined {
    const { upstream, onAccess } = this.request
    const lock = upstream ? undefined : this.#storedLock()
    if (lock === null) return undefined
    // The lock's own list decides the paths, so dropping an entry from the configuration moves no copy.
    const place = (this.#copyOf ??= copyPlaces(this.store, lock?.packages ?? this.named))(remote, at)
    const text = remoteText(remote)

    if (upstream) {
      const fetched = placed(at, () => upstream.packageOf(remote))
      this.isWaiting ||= !fetched
      if (!fetched) return undefined
      const file = decode(place.path, fetched.bytes)
      this.#copies.set(text, {
        place,
        bytes: fetched.bytes,
        locked: { ...remote, commit: fetched.commit, sha256: sha256Of(file) }
      })
      return file
    }

    onAccess?.(place.real)
    const locked = lock?.packages.find(one => remoteText(one) === text)
    if (!locked)
      throw this.#toUpdate('not-fetched', at, `the remote package ${quote(text)} is not in the lock`)
    if (!exists(place.real))
      throw this.#toUpdate('not-fetched', at, `the copy of ${quote(text)}, ${place.path}, is missing`)
    const file = readSource(place)
    if (sha256Of(file) !== locked.sha256)
      throw this.#toUpdate(
        'copy-changed',
        at,
        `${place.path} differs from what was fetched for ${quote(text)}`,
        'put changes in the project file, and keep formatters and bots out of the copies; to restore it, '
      )
    this.#copies.set(text, { place, locked })
    return file
  }

  readonly pinOf: PinOf = (revision, at) => {
    const { upstream } = this.request
    const key = revisionKey(revision)
    const lock = upstream ? undefined : this.#storedLock()
    const commit = upstream ? placed(at, () => upstream.commitOf(revision)) : lock?.pins.get(key)
    if (commit !== undefined) this.#pins.set(key, commit)
    else if (lock) throw this.#toUpdate('not-fetched', at, `the lock has no pin for ${quote(key)}`)
    return commit
  }

  readonly storedPins: StoredPins = () => (silently(() => this.#storedLock()) ?? EMPTY_LOCK).pins

  #storedLock(): Lock | null {
    if (this.#stored !== undefined) return this.#stored
    this.#stored = null
    this.request.onAccess?.(this.store.lock)
    const place = storedPlace(this.store, this.store.lock)
    return (this.#stored = exists(place.real) ? readLock(readSource(place)) : EMPTY_LOCK)
  }

  #toUpdate(code: Code, at: Span | undefined, message: string, lead = ''): Refusal {
    const { root, configuration } = this.located
    const { cwd, front, pkg } = this.request
    const files = pkg.map(
      text => silently(() => parseRemote(text)) ?? relativePath(root, resolveTyped(cwd, text))
    )
    const command = `${COMMAND} update ${argumentsOf({ conf: configuration.path, pkg: files }, root, front === 'cli' ? cwd : root)}`
    return new Refusal({
      code,
      at,
      message,
      hint: `${lead}run ${command}, and commit what it writes`,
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
