import type { SourceFile, Span } from '../../core/text/source-file.js'
import { exists, namesIn, realPath } from './disk.js'
import type { Draft } from './drafts.js'
import { refuseWrongCase } from './letter-case.js'
import { readSource } from './read.js'
import type { Place } from './repository.js'

/** A draft needs its bytes only if it is to be edited further. */
type LaidOver = Pick<Draft, 'place' | 'file'> & Partial<Draft>

/**
 * All that loading sees of a repository: its files on disk, with any drafts laid over them. Each file is read and
 * parsed once, however many plans are made with this reader or with those that `withDrafts` gives.
 */
export class SourceReader {
  readonly #listings = new Map<string, readonly string[]>()

  /** @param onAccess Told of each file and folder just before it is looked at, whether or not it exists. */
  constructor(
    readonly onAccess: (path: string) => void = () => undefined,
    private readonly documentCache = new Map<string, SourceFile>(),
    private readonly drafts: ReadonlyMap<string, LaidOver> = new Map()
  ) {}

  /** The same repository, with these texts in place of their files. */
  withDrafts(drafts: Iterable<LaidOver>): SourceReader {
    const added = [...drafts].map(draft => [draft.place.real, draft] as const)
    return new SourceReader(this.onAccess, this.documentCache, new Map([...this.drafts, ...added]))
  }

  /** @param file An absolute path. */
  has(file: string): boolean {
    this.onAccess(file)
    return exists(file) || (this.drafts.size > 0 && this.drafts.has(realPath(file)))
  }

  /** Like `has`, for a path that someone typed. It refuses one that is in the wrong letter case. */
  hasExactly(root: string, file: string, at: Span | undefined): boolean {
    const isThere = this.has(file)
    refuseWrongCase(root, file, at, folder => {
      const names = this.#listings.get(folder) ?? namesIn(folder)
      this.#listings.set(folder, names)
      return names
    })
    return isThere
  }

  read(place: Place): SourceFile {
    this.onAccess(place.real)
    const known = this.drafts.get(place.real)?.file ?? this.documentCache.get(place.real)
    if (known) return known
    const file = readSource(place)
    this.documentCache.set(place.real, file)
    return file
  }

  /** The draft that lies over a file, if one with bytes does. */
  draftOf({ real }: Place): Draft | undefined {
    const draft = this.drafts.get(real)
    return draft?.content && { ...draft, content: draft.content }
  }

  /** The drafts and the files that have been read, by their real paths. */
  get files(): Map<string, SourceFile> {
    return new Map([
      ...this.documentCache,
      ...[...this.drafts].map(([real, { file }]) => [real, file] as const)
    ])
  }
}
