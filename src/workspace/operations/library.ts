import path from 'node:path'
import { likeness } from '../../core/changes/likeness.js'
import { IGNORE_PROBLEMS, Refusal, silently, usage } from '../../core/diagnostics/problem.js'
import { didYouMean } from '../../core/diagnostics/suggest.js'
import type { Library } from '../../core/sources/manifest.js'
import type { RemotePackage } from '../../core/sources/remote.js'
import type { SourceFile } from '../../core/text/source-file.js'
import { quote } from '../../core/text/text.js'
import { readYaml } from '../../core/yaml/read.js'
import { BLANK, type Node } from '../../core/yaml/tree.js'
import { exists, isFolder, isLink, namesIn, realPath } from '../files/disk.js'
import { glob } from '../files/glob.js'
import { refuseWrongCase } from '../files/letter-case.js'
import { readSource } from '../files/read.js'
import { leaves, relativePath, resolveTyped, type Place } from '../files/repository.js'
import { SourceReader } from '../files/source-reader.js'
import { libraryFilesAt, type LibraryFile } from '../store/library-file.js'

/** A library's folder on disk, which stands in for the copies of its files. */
export class LibraryFolder {
  /** Absolute. */
  readonly folder: string
  readonly #top: string
  readonly #files = new Map<string, SourceFile>()

  /** @param typed The folder that `named` names, or the root of its repository. */
  constructor(
    typed: string,
    readonly named: Library,
    private readonly cwd: string
  ) {
    const given = realPath(resolveTyped(cwd, typed))
    if (exists(given) && !isFolder(given))
      throw usage(`the library ${quote(typed)} is a file`, 'give --library a folder')
    this.folder = exists(path.join(given, '.git')) && named.revision ? path.join(given, named.folder) : given
    this.#top = path.resolve(
      this.folder,
      ...named.folder
        .split('/')
        .filter(Boolean)
        .map(() => '..')
    )
  }

  placeOf(name: string): Place {
    const real = path.resolve(this.folder, name)
    return { path: relativePath(this.cwd, real), real }
  }

  /**
   * @param name From the folder.
   * @param former Gives the text that the file had in the last release, by which to recognize it under another name.
   */
  read(name: string, former?: () => SourceFile | undefined): SourceFile {
    const place = this.placeOf(name)
    const known = this.#files.get(place.real)
    if (known) return known
    refuseWrongCase(this.#top, place.real, undefined)
    if (!exists(place.real) || leaves(relativePath(this.#top, realPath(place.real))) || isLink(place.real))
      throw new Refusal({
        code: exists(place.real) ? 'remote-refused' : 'remote-missing',
        message: `the library has ${exists(place.real) ? 'only a link for' : 'no file'} ${quote(name)}`,
        hint: this.#hintFor(place, former?.())
      })
    const file = readSource(place)
    this.#files.set(place.real, file)
    return file
  }

  #hintFor({ real }: Place, former: SourceFile | undefined): string {
    const files = glob(this.folder, '**/*.y*ml').filter(
      file => !isLink(file) && !file.includes('node_modules')
    )
    const candidates = files.flatMap(file => {
      const name = relativePath(this.folder, file)
      return silently(() => ({ name, file: this.read(name) })) ?? []
    })
    return (
      renameHint(relativePath(this.folder, real), former, candidates) ??
      didYouMean(path.basename(real), namesIn(path.dirname(real))) ??
      'keep that file, or release this as a new major version'
    )
  }

  /** Takes a file that is not written yet for one that is. */
  add(name: string, file: SourceFile): void {
    this.#files.set(this.placeOf(name).real, file)
  }

  /** Whether a remote file is in the library's repository. */
  holds({ repository }: RemotePackage): boolean {
    return repository.toLowerCase() === this.named.revision?.repository.toLowerCase()
  }

  readonly standInFiles = (remote: RemotePackage): LibraryFile[] | undefined =>
    this.holds(remote) ? libraryFilesAt(this.#top, remote.path, new SourceReader()) : undefined

  readonly standIn = (
    remote: RemotePackage,
    former?: () => SourceFile | undefined
  ): SourceFile | undefined =>
    this.holds(remote)
      ? this.read(path.posix.relative(`/${this.named.folder}`, `/${remote.path}`), former)
      : undefined
}

/** How alike a file must be to one that is gone, to be taken for that one under a new name. */
const LEAST_LIKENESS = 0.6

function renameHint(
  name: string,
  former: SourceFile | undefined,
  candidates: readonly { name: string; file: SourceFile }[]
): string | undefined {
  const treeOf = (file: SourceFile): Node => silently(() => readYaml(file, IGNORE_PROBLEMS))?.root ?? BLANK
  const [best] = candidates
    .map(one => ({ ...one, score: former ? likeness(treeOf(former), treeOf(one.file)) : 0 }))
    .sort((a, b) => b.score - a.score)
  return best && best.score >= LEAST_LIKENESS
    ? `it seems to be ${quote(best.name)} now; keep the name ${quote(name)}, or release this as a new major version`
    : undefined
}
