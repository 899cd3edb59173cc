import path from 'node:path'
import { assemble } from '../../core/assemble/assemble.js'
import { workflowOf } from '../../core/assemble/link/pipeline.js'
import { collect, isFatal, silently } from '../../core/diagnostics/problem.js'
import type { Sources } from '../../core/sources/sources.js'
import { MAX_FILE_BYTES } from '../../core/text/limits.js'
import { UNKNOWN_FILE, type LocalFile, type LocalFiles } from '../../core/workflow/local.js'
import { readWorkflow } from '../../core/workflow/read.js'
import { isInAbsentSubmodule } from '../files/checkout.js'
import { exists, isLink, namesIn, readBytes, reasonOf } from '../files/disk.js'
import { confined } from '../files/repository.js'
import type { SourceReader } from '../files/source-reader.js'

/** The files that a repository's workflows call and use, each read once. */
export class RepositoryFiles implements LocalFiles {
  readonly #known = new Map<string, LocalFile>()

  /**
   * @param generated The sources of each workflow of this run, by its path. Those in error have none.
   * @param planned The copies that this run writes, and with no bytes the files that it prunes.
   */
  constructor(
    private readonly root: string,
    private readonly generated: ReadonlyMap<string, Sources | undefined>,
    private readonly planned: ReadonlyMap<string, Uint8Array | undefined>,
    private readonly reader: SourceReader
  ) {}

  readonly workflow = (name: string): LocalFile =>
    this.#once(name, () =>
      this.generated.has(name) ? this.#assembled(name) : (this.#read(name) ?? this.#missing(name))
    )

  readonly action = (folder: string): LocalFile =>
    this.#once(`${folder}/`, () => {
      const inFolder = (name: string): LocalFile | undefined => this.#read(path.posix.join(folder, name))
      // The runner also takes a folder with only a Dockerfile.
      const hasImage = ['Dockerfile', 'dockerfile'].some(name => this.#has(path.posix.join(folder, name)))
      return (
        inFolder('action.yml') ??
        inFolder('action.yaml') ??
        (hasImage || isInAbsentSubmodule(this.root, folder) ? UNKNOWN_FILE : this.#missing(folder))
      )
    })

  /** A submodule changes as one file. */
  readonly isFolder = (name: string): boolean =>
    this.namesIn(name).length > 0 &&
    !exists(path.join(this.root, name, '.git')) &&
    !isLink(path.join(this.root, name))

  readonly namesIn = (folder: string): string[] => {
    const file = path.join(this.root, folder)
    this.reader.onAccess(file)
    const start = folder === '' ? '' : `${folder}/`
    const coming = [...this.planned].flatMap(([name, bytes]) =>
      bytes && name.startsWith(start) ? name.slice(start.length).split('/', 1) : []
    )
    return folder === '' || silently(() => confined(this.root, file))
      ? [...new Set([...namesIn(file), ...coming])]
      : []
  }

  #has(name: string): boolean {
    return this.planned.has(name) ? !!this.planned.get(name) : this.reader.has(path.join(this.root, name))
  }

  #once(key: string, read: () => LocalFile): LocalFile {
    const known = this.#known.get(key)
    if (known) return known
    // Workflows that call each other in a circle ask for one that is still being assembled.
    this.#known.set(key, UNKNOWN_FILE)
    const file = read()
    this.#known.set(key, file)
    return file
  }

  #assembled(name: string): LocalFile {
    const sources = this.generated.get(name)
    const { problems, result } = collect(report => sources && assemble(sources, this, report))
    return result && sources?.isComplete && !problems.some(isFatal)
      ? { state: 'found', path: name, root: workflowOf(result) }
      : UNKNOWN_FILE
  }

  #read(name: string): LocalFile | undefined {
    const file = path.join(this.root, name)
    const place = silently(() => confined(this.root, file))
    if (!place) return UNKNOWN_FILE
    if (!this.#has(name)) return undefined
    try {
      const { workflow, fault = '' } = readWorkflow(
        name,
        this.planned.get(name) ?? readBytes(place.real, MAX_FILE_BYTES)
      )
      return workflow
        ? { state: 'found', path: name, root: workflow }
        : { state: 'unreadable', path: name, fault }
    } catch (error) {
      return { state: 'unreadable', path: name, fault: reasonOf(error) }
    }
  }

  #missing(name: string): LocalFile {
    return { state: 'missing', path: name, neighbours: namesIn(path.dirname(path.join(this.root, name))) }
  }
}
