// A repository's default branch with only the files that planning looks at. Git fetches the objects and never checks them
// out. We write each file ourselves, so nothing in the repository can make git run a filter, a hook or a submodule.
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import type { Revision } from '../../core/sources/remote.js'
import { addsTo } from '../../core/text/collections.js'
import { digits } from '../../core/text/text.js'
import type { Head } from '../../pull-request/checkout.js'
import { Connection, ServerRefusal } from '../../remote/connection.js'
import type { Server } from '../../remote/server.js'
import { exists, realPath } from '../../workspace/files/disk.js'
import { leaves, relativePath } from '../../workspace/files/repository.js'
import { CommitTree, MODES, tooLarge, type TreeEntry } from './commit-tree.js'

/** All that lies beneath these is listed at once. */
const USUAL_PLACES = [
  '.github',
  '.gitmodules',
  'configuration.yml',
  'configuration.lock',
  'configuration.vendor'
]

const ROOT_SOURCE = /^(\.github\/pipelines(\.ya?ml|\/[^/]+\/configuration\.yml)|configuration\.yml)$/

/** What nearly every plan reads, and what planning reads without telling `SourceReader.onAccess`: workflows, locks and vendored files. */
const USUAL_FILE =
  /^(\.github\/(pipelines[./].*|workflows\/[^/]+|[^/]+\.ya?ml|actions\/[^/]+\/action\.ya?ml)|configuration\..*|\.gitmodules)$/s

/** The most files and folders that are put on the disk for one repository. docs/organization.md states it. */
const MOST_ENTRIES = 20_000

const CLONE = [
  'clone',
  '--quiet',
  '--no-checkout',
  '--depth=1',
  '--filter=blob:none',
  '--no-tags',
  '--no-recurse-submodules',
  '--origin=origin',
  '--template=',
  // The user's own settings may name a folder of hooks inside each repository.
  `--config=core.hooksPath=${os.devNull}`,
  '--config=core.fsync=none'
]

const FETCH_OBJECTS = [
  ...['-c', 'fetch.negotiationAlgorithm=noop', 'fetch', '--quiet', '--no-tags', '--no-write-fetch-head'],
  ...['--no-recurse-submodules', '--filter=blob:none', '--stdin', 'origin']
]

/** Git refuses to check out such a name too, but a server need not refuse to hold it. */
const isSafeName = (name: string): boolean =>
  name.split('/').every(segment => !/^(\.{0,2}|\.git[. ]*|git~1)$/i.test(segment)) &&
  !(path.sep === '\\' && /[\\:]/.test(name))

const withFoldersAbove = (name: string): string[] =>
  name.split('/').map((_, index, names) => names.slice(0, index + 1).join('/'))

const isUsualPlace = (name: string): boolean => USUAL_PLACES.includes(name.split('/')[0] ?? '')

export class SparseClone {
  readonly #tree: CommitTree
  readonly #entries = new Map<string, TreeEntry>()
  /** The paths that have been asked for, whether or not the commit has them. */
  readonly #asked = new Set<string>()
  /** The entries that are on the disk. A file whose text nobody has asked for is there as an empty one. */
  readonly #placed = new Set<string>()
  /** The files that have their text. */
  readonly #filled = new Set<string>()
  /** The links on the disk, as absolute paths. */
  readonly #links: string[] = []
  #head: Head | undefined

  private constructor(
    readonly root: string,
    private readonly connection: Connection,
    private readonly revision: Revision
  ) {
    this.#tree = new CommitTree(root)
  }

  /**
   * Gives nothing for a repository that is empty, or has neither a manifest nor a configuration.
   * @param folder An empty one, which becomes the root.
   */
  static async of(revision: Revision, server: Server, folder: string): Promise<SparseClone | undefined> {
    // Each has a connection of its own, which gives up for good on a server that falls silent.
    const clone = new SparseClone(realPath(folder), new Connection(server), revision)
    return (await clone.#start()) ? clone : undefined
  }

  get head(): Head {
    if (this.#head) return this.#head
    throw new Error('the clone has not been read yet')
  }

  /** The commit's entry at a path that has been asked for. */
  entryAt(name: string): TreeEntry | undefined {
    return this.#entries.get(name)
  }

  /**
   * Puts what the commit has at some paths on the disk: of a file its text, and of a folder the names in it.
   * @param files Absolute paths.
   * @returns Whether that changed anything, so that what has looked at them must look again.
   */
  async bring(files: readonly string[]): Promise<boolean> {
    const names = files
      .flatMap(file => [file, realPath(file)])
      .map(file => relativePath(this.root, file))
      .filter(name => (name === '' || isSafeName(name)) && !name.includes('\0') && addsTo(this.#asked, name))
    const unlisted = names.filter(name => !isUsualPlace(name))
    await this.#list(unlisted.flatMap(name => (name === '' ? '.' : [...withFoldersAbove(name), `${name}/`])))

    const around = names.flatMap(name => this.#folderAroundMissing(name) ?? [])
    await this.#list(around.flatMap(name => (name === '' ? '.' : isUsualPlace(name) ? [] : `${name}/`)))

    const [wanted, folders] = [new Set(names.flatMap(withFoldersAbove)), new Set([...names, ...around])]
    const isNamedInFolder = ({ path: name }: TreeEntry): boolean =>
      folders.has(name.slice(0, Math.max(0, name.lastIndexOf('/'))))
    const entries = names.length > 0 ? [...this.#entries.values()] : []
    const changed = await this.#place(
      entries.filter(entry => wanted.has(entry.path) || isNamedInFolder(entry)),
      entry => wanted.has(entry.path)
    )
    // A link that has just come leads to a path that has not been asked for.
    if (changed) await this.bring(files)
    return changed
  }

  /** Puts every YAML file of the commit on the disk, for a search through them. */
  async bringAllYaml(): Promise<void> {
    await this.#list(['.'], true)
    await this.#placeWithFolders(
      [...this.#entries.keys()].filter(name => /\.ya?ml$/.test(name)),
      true
    )
  }

  /**
   * The nearest folder above a path that the commit lacks. Planning lists that folder to find a mistyped name, and takes
   * an empty one for a submodule that is not checked out.
   */
  #folderAroundMissing(name: string): string | undefined {
    const isOftenMissing = USUAL_FILE.test(name) || name === '.github/pipelines'
    if (name === '' || isOftenMissing || this.#entries.has(name)) return undefined
    return withFoldersAbove(name).findLast(above => this.#entries.has(above)) ?? ''
  }

  async #start(): Promise<boolean> {
    const { connection, revision, root } = this
    try {
      const args = [...CLONE, `--branch=${revision.ref}`, '--', connection.addressOf(revision), '.']
      await connection.reach(args, revision, { cwd: root })
    } catch (error) {
      // GitHub names a default branch even for a repository that has no commit.
      if (error instanceof ServerRefusal && error.fault === 'ref') return false
      throw error
    }
    await this.#list(USUAL_PLACES, true)
    const entries = [...this.#entries.values()]
    const mayLeadToSource = ({ path: name, mode }: TreeEntry): boolean =>
      ROOT_SOURCE.test(name) || (mode === MODES.link && /^\.github(\/pipelines(\/[^/]+)?)?$/.test(name))
    if (!entries.some(mayLeadToSource)) return false
    const usual = entries.filter(entry => USUAL_FILE.test(entry.path) || mayLeadToSource(entry))
    await this.#placeWithFolders(
      usual.map(entry => entry.path),
      true
    )
    return true
  }

  async #list(paths: readonly string[], isDeep = false): Promise<void> {
    for (const entry of await this.#tree.list([...new Set(paths)], isDeep))
      if (isSafeName(entry.path) && !this.#entries.has(entry.path)) this.#entries.set(entry.path, entry)
  }

  async #placeWithFolders(names: readonly string[], needText: boolean): Promise<void> {
    const wanted = new Set(names.flatMap(withFoldersAbove))
    await this.#place(
      [...this.#entries.values()].filter(entry => wanted.has(entry.path)),
      () => needText
    )
  }

  /** A link to a folder that is not on the disk would pass for a broken one, and no glob would look inside it. */
  async #placeTargetsOfLinks(): Promise<void> {
    const targets = this.#links.map(link => relativePath(this.root, realPath(link))).filter(isSafeName)
    const absent = targets.filter(name => !this.#placed.has(name))
    await this.#list(absent.filter(name => !isUsualPlace(name)).flatMap(withFoldersAbove))
    await this.#placeWithFolders(absent, false)
  }

  /** @param entries Each comes after the folders that hold it. */
  async #place(entries: readonly TreeEntry[], needsText: (entry: TreeEntry) => boolean): Promise<boolean> {
    const isFolder = ({ mode }: TreeEntry): boolean => mode === MODES.folder || mode === MODES.submodule
    const toFill = entries.filter(
      entry =>
        !isFolder(entry) &&
        (needsText(entry) || entry.mode === MODES.link) &&
        addsTo(this.#filled, entry.path)
    )
    const toPlace = entries.filter(entry => addsTo(this.#placed, entry.path))
    if (this.#placed.size > MOST_ENTRIES)
      throw tooLarge(`its sources look at more than ${digits(MOST_ENTRIES)} files`)
    const texts = await this.#textsOf(toFill)
    const formerLinks = this.#links.length
    for (const entry of new Set([...toPlace, ...toFill])) {
      const file = path.join(this.root, entry.path)
      // Where case is ignored, two entries can have one name, and the first may be a link.
      if (realPath(path.dirname(file)) !== path.dirname(file) || !exists(path.dirname(file))) continue
      if (isFolder(entry)) {
        if (!exists(file)) fs.mkdirSync(file)
        continue
      }
      const bytes = texts.get(entry) ?? Buffer.of()
      fs.rmSync(file, { force: true })
      if (entry.mode === MODES.link) {
        fs.symlinkSync(this.#confined(file, bytes.toString()), file)
        this.#links.push(file)
      } else fs.writeFileSync(file, bytes, { flag: 'wx', mode: entry.mode === MODES.program ? 0o700 : 0o600 })
    }
    if (this.#links.length > formerLinks) await this.#placeTargetsOfLinks()
    return toPlace.length + toFill.length > 0
  }

  /**
   * The target to give a link, so that it cannot lead out of the clone. Each `..` is worked out here, because the system
   * would apply it after following another link, and so climb further. A link that leaves the repository gets a target
   * just outside it that does not exist, and planning refuses it as it does in a checkout.
   */
  #confined(link: string, target: string): string {
    const folder = path.dirname(link)
    const resolved = path.resolve(folder, target)
    const inside = relativePath(this.root, resolved)
    const isInside =
      !path.isAbsolute(target) &&
      !target.includes('\0') &&
      !leaves(inside) &&
      (inside === '' || isSafeName(inside))
    return path.relative(folder, isInside ? resolved : `${this.root}-outside`) || '.'
  }

  async #textsOf(entries: readonly TreeEntry[]): Promise<Map<TreeEntry, Buffer>> {
    if (entries.length === 0 && this.#head) return new Map()
    const hashes = entries.map(({ hash }) => hash)
    const input = [...new Set(hashes)].map(hash => `${hash}\n`).join('')
    if (input) await this.connection.reach(FETCH_OBJECTS, this.revision, { cwd: this.root, input })
    const [commit, ...blobs] = await this.#tree.read(['HEAD', ...hashes])
    const tree = /^tree (\w+)/.exec(commit?.bytes.toString('latin1', 0, 80) ?? '')?.[1] ?? ''
    this.#head ??= { commit: commit?.hash ?? '', tree, branch: this.revision.ref, isOnBase: true }
    return new Map(entries.map((entry, at) => [entry, blobs[at]?.bytes ?? Buffer.of()]))
  }
}
