import path from 'node:path'
import { Refusal, usage, type Report } from '../../core/diagnostics/problem.js'
import { didYouMean } from '../../core/diagnostics/suggest.js'
import type { Library } from '../../core/sources/manifest.js'
import type { RemotePackage } from '../../core/sources/remote.js'
import { groupsOf } from '../../core/text/collections.js'
import type { SourceFile } from '../../core/text/source-file.js'
import { byCodePoint, quote } from '../../core/text/text.js'
import { exists, isFolder, isLink, namesIn, realPath } from '../files/disk.js'
import { readSource } from '../files/read.js'
import { leaves, relativePath, resolveTyped, type Place } from '../files/repository.js'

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

  /** @param name From the folder. */
  read(name: string): SourceFile {
    const place = this.placeOf(name)
    const known = this.#files.get(place.real)
    if (known) return known
    if (!exists(place.real) || leaves(relativePath(this.#top, realPath(place.real))) || isLink(place.real))
      throw new Refusal({
        code: exists(place.real) ? 'remote-refused' : 'remote-missing',
        message: `the library has ${exists(place.real) ? 'only a link for' : 'no file'} ${quote(name)}`,
        hint:
          didYouMean(path.basename(name), namesIn(path.dirname(place.real))) ??
          'keep that file, or release this as a new major version'
      })
    const file = readSource(place)
    this.#files.set(place.real, file)
    return file
  }

  /** Takes a file that is not written yet for one that is. */
  add(name: string, file: SourceFile): void {
    this.#files.set(this.placeOf(name).real, file)
  }

  readonly standIn = ({ repository, path: inside }: RemotePackage): SourceFile | undefined =>
    repository.toLowerCase() === this.named.revision?.repository.toLowerCase()
      ? this.read(path.posix.relative(`/${this.named.folder}`, `/${inside}`))
      : undefined
}

export interface Checkout {
  readonly root: string
  /** Its folder's name; with the folders above where two have one name. */
  readonly name: string
}

/** The folders that are named, each once, in an order that does not depend on how they were given. */
export function checkoutsAt(typed: readonly string[], cwd: string, report: Report): Checkout[] {
  const roots = typed.flatMap(one => {
    const root = realPath(resolveTyped(cwd, one))
    if (exists(path.join(root, '.git'))) return root
    report({
      code: 'no-match',
      message: `${quote(one)} is no checkout: ${isFolder(root) ? 'it has no .git' : exists(root) ? 'it is a file' : 'it does not exist'}`,
      hint: 'name the root folder of each repository'
    })
    return []
  })
  return groupsOf(new Set(roots), root => path.basename(root))
    .flatMap(group =>
      group.map(root => ({ root, name: group.length > 1 ? relativePath(cwd, root) : path.basename(root) }))
    )
    .sort((a, b) => byCodePoint(a.name, b.name))
}

/** Told how far a long command has come. */
export type Progress = (doing: string, done: number, all: number) => void
