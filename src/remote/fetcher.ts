import path from 'node:path'
import { Refusal } from '../core/diagnostics/problem.js'
import { suggest } from '../core/diagnostics/suggest.js'
import { revisionFault, revisionKey, type RemotePackage, type Revision } from '../core/sources/remote.js'
import { once } from '../core/text/collections.js'
import { quote } from '../core/text/text.js'
import { isCommit } from '../core/workflow/uses.js'
import { APART, git } from '../git/git.js'
import type { LibraryFile } from '../workspace/store/library-file.js'
import type { Connection } from './connection.js'
import { FetchedTree } from './fetched-tree.js'

/** How far back a ref can move and still be seen to have moved back. */
const HISTORY_DEPTH = 1000

/** Resolves refs and reads files of remote repositories: one listing for each, and one fetch for each ref. */
export class Fetcher {
  readonly #listings = new Map<string, Promise<Map<string, string>>>()
  readonly #fetches = new Map<string, Promise<FetchedTree>>()
  readonly #outlines = new Map<string, Promise<FetchedTree>>()
  readonly #commitObjects = new Map<string, Promise<Buffer>>()
  readonly #histories = new Map<string, Promise<string>>()
  #repositories = 0
  #empty: Promise<string> | undefined

  /** @param folder A temporary one, outside the checkout and so out of reach of its credentials. */
  constructor(
    private readonly connection: Connection,
    private readonly folder: string
  ) {}

  async commitOf(revision: Revision): Promise<string> {
    return (await this.#resolve(revision)).commit
  }

  /** Those of a repository that has been listed. */
  async tagsOf({ repository }: Revision): Promise<string[]> {
    const refs = await this.#listings.get(repository.toLowerCase())
    return [...(refs?.keys() ?? [])].flatMap(name => /^refs\/tags\/([^^]+)$/.exec(name)?.[1] ?? [])
  }

  /** Whether this run has asked for a revision's files, as opposed to using their vendored copies. */
  hasFetched(revision: Revision): boolean {
    return this.#fetches.has(revisionKey(revision))
  }

  /** The paths of the files in a folder. Unless that commit is here already, this fetches its folders and none of its files. */
  async namesIn(revision: Revision, folder: string): Promise<string[]> {
    const key = revisionKey(revision)
    const tree =
      this.#fetches.get(key) ?? once(this.#outlines, key, () => this.#fetch(revision, ['--filter=blob:none']))
    return (await tree).namesIn(folder)
  }

  /** A repository's tags, each with its commit. */
  async commitsOfTags(revision: Revision): Promise<Map<string, string>> {
    const refs = await once(this.#listings, revision.repository.toLowerCase(), () => this.#list(revision))
    // An annotated tag is listed twice, the second time with its commit.
    const tags = [...refs].filter(([name]) => name.startsWith('refs/tags/'))
    return new Map(tags.map(([name, hash]) => [name.replace(/^refs\/tags\/|\^\{\}$/g, ''), hash]))
  }

  async packageOf(remote: RemotePackage): Promise<{ commit: string; bytes: Buffer }> {
    const tree = await this.#treeOf(remote)
    return { commit: tree.commit, bytes: await tree.source(remote) }
  }

  async filesOf(remote: RemotePackage): Promise<{ commit: string; files: LibraryFile[] }> {
    const tree = await this.#treeOf(remote)
    return { commit: tree.commit, files: await tree.files(remote) }
  }

  #treeOf(revision: Revision): Promise<FetchedTree> {
    return once(this.#fetches, revisionKey(revision), () => this.#fetch(revision))
  }

  /**
   * Whether a revision is an ancestor of another commit. That is false where the server no longer has that commit, and
   * for a revision that has not been fetched.
   */
  async isBehind(revision: Revision, later: string): Promise<boolean> {
    if (!this.hasFetched(revision)) return false
    const { cwd, commit } = await this.#treeOf(revision)
    // Most moves are forward by one commit, which takes no second fetch to see.
    const object = await once(this.#commitObjects, commit, () =>
      git(['--git-dir=.', 'cat-file', 'commit', commit], { cwd, env: APART })
    )
    if (object.includes(`\nparent ${later}\n`)) return false
    const key = revisionKey({ ...revision, ref: later })
    return (await once(this.#histories, key, () => this.#history({ ...revision, ref: later }))).includes(
      commit
    )
  }

  /** The commits that lead to one, without their files. */
  async #history(revision: Revision): Promise<string> {
    const cwd = await this.#newRepository(revision.ref)
    const fetch = [
      'fetch',
      '--quiet',
      `--depth=${HISTORY_DEPTH}`,
      '--filter=tree:0',
      '--no-tags',
      '--no-recurse-submodules'
    ]
    try {
      await this.connection.run(fetch, revision, [revision.ref], cwd)
      return (await git(['--git-dir=.', 'rev-list', revision.ref], { cwd, env: APART })).toString()
    } catch (error) {
      if (error instanceof Refusal) return ''
      throw error
    }
  }

  /** git fetches only into a repository whose commits are as long as the server's. */
  async #newRepository(commit = ''): Promise<string> {
    const format = `--object-format=${commit.length === 64 ? 'sha256' : 'sha1'}`
    const name = String(this.#repositories++)
    await git(['init', '--quiet', '--bare', '--template=', format, name], { cwd: this.folder, env: APART })
    return path.join(this.folder, name)
  }

  async #list(revision: Revision): Promise<Map<string, string>> {
    const listing = await this.connection.run(
      ['ls-remote', '--heads', '--tags'],
      revision,
      [],
      await (this.#empty ??= this.#newRepository())
    )
    return new Map(
      [...listing.matchAll(/^([0-9a-f]{40,64})\t(.+)$/gm)].map(([, hash = '', name = '']) => [name, hash])
    )
  }

  async #resolve(revision: Revision): Promise<{ name: string; commit: string }> {
    const { repository, ref } = revision
    const fault = revisionFault(revision)
    if (fault)
      throw new Refusal({ code: 'invalid-remote', message: fault, hint: 'write <owner>/<repo>@<ref>' })
    if (isCommit(ref)) return { name: ref.toLowerCase(), commit: ref.toLowerCase() }

    const refs = await once(this.#listings, repository.toLowerCase(), () => this.#list(revision))
    const [name, other] = [`refs/tags/${ref}`, `refs/heads/${ref}`, ref].filter(one => refs.has(one))
    if (other)
      throw new Refusal({
        code: 'remote-refused',
        message: `${quote(ref)} is both a tag and a branch of ${repository}`,
        hint: 'name a commit, or a tag that is not also a branch'
      })
    // An annotated tag is listed twice, the second time with its commit.
    const commit = name && (refs.get(`${name}^{}`) ?? refs.get(name))
    if (name && commit) return { name, commit }

    const names = [...refs.keys()]
      .filter(one => !one.endsWith('^{}'))
      .map(one => one.replace(/^refs\/\w+\//, ''))
    const hint = /^[0-9a-f]{7,63}$/i.test(ref)
      ? `a commit takes all of its ${[...refs.values()][0]?.length ?? 40} digits`
      : names.length > 0
        ? suggest(ref, names.reverse(), 'it has')
        : 'it is empty'
    throw new Refusal({
      code: 'remote-missing',
      message: `${repository} has no tag or branch ${quote(ref)}`,
      hint
    })
  }

  async #fetch(revision: Revision, flags: readonly string[] = []): Promise<FetchedTree> {
    const { name, commit: listed } = await this.#resolve(revision)
    const cwd = await this.#newRepository(listed)
    await this.connection.run(
      ['fetch', '--quiet', '--depth=1', '--no-tags', '--no-recurse-submodules', ...flags],
      revision,
      [name],
      cwd
    )
    // Not the listed commit: the ref may have moved since.
    const commit = await git(['--git-dir=.', 'rev-parse', '--verify', 'FETCH_HEAD^{commit}'], {
      cwd,
      env: APART
    })
    return new FetchedTree(cwd, commit.toString().trim())
  }
}
