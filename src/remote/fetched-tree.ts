import path from 'node:path'
import { Refusal } from '../core/diagnostics/problem.js'
import { suggest } from '../core/diagnostics/suggest.js'
import { copiedPathFault, type RemotePackage, type Revision } from '../core/sources/remote.js'
import { MAX_FILE_BYTES } from '../core/text/limits.js'
import { quote } from '../core/text/text.js'
import { APART, fieldsOf, git } from '../git/git.js'
import { fileTooLarge } from '../workspace/files/read.js'
import {
  linkInLibrary,
  notCopyable,
  refuseExcess,
  type LibraryFile
} from '../workspace/store/library-file.js'

const REFUSED_MODES: Readonly<Record<string, string>> = { '120000': 'a link', '160000': 'a submodule' }

interface TreeEntry {
  readonly mode: string
  readonly type: string
  readonly hash: string
  readonly size: number
  readonly name: string
}

/** The files of one fetched commit. */
export class FetchedTree {
  /** @param cwd A bare repository that has the commit. */
  constructor(
    readonly cwd: string,
    readonly commit: string
  ) {}

  /** The bytes of a base, a preset or a package. */
  async source(remote: RemotePackage): Promise<Buffer> {
    const entry = await this.#entryOf(remote)
    if (entry?.type === 'tree') throw refusal(entry.name, 'a folder', remote)
    if (!entry) throw await this.#missing(remote, 'file', name => /\.ya?ml$/.test(name), 'YAML files')
    if (entry.size > MAX_FILE_BYTES) throw fileTooLarge()
    return this.#git(['cat-file', 'blob', entry.hash])
  }

  /** A file that `files` names, or all those in a folder. */
  async files(remote: RemotePackage): Promise<LibraryFile[]> {
    const top = await this.#entryOf(remote)
    if (!top) throw await this.#missing(remote, 'file or folder', () => true, 'files')
    const entries = top.type === 'tree' ? await this.#list(['-r'], remote.path) : [top]
    refuseExcess(entries)
    for (const { mode, name } of entries) {
      const [kind, fault] = [REFUSED_MODES[mode], copiedPathFault(name)]
      if (kind) throw linkInLibrary(name, kind)
      if (fault)
        throw notCopyable(
          name,
          'that file name is not valid on every operating system',
          'rename it in the repository that it comes from'
        )
    }
    // Each object comes as a line of header, its bytes and a line break.
    const objects = await this.#git(['cat-file', '--batch'], entries.map(({ hash }) => `${hash}\n`).join(''))
    let end = -1
    return entries.map(({ name, mode, size }) => {
      const start = objects.indexOf('\n', end + 1) + 1
      end = start + size
      return {
        inside: name.slice(remote.path.length + 1),
        bytes: objects.subarray(start, end),
        isExecutable: mode === '100755'
      }
    })
  }

  /** The paths of the files directly in a folder. The empty path is the root. It reads no file, so a fetch without them will do. */
  async namesIn(folder: string): Promise<string[]> {
    const lines = fieldsOf(await this.#git(['ls-tree', '-z', this.commit, '--', `${folder || '.'}/`]))
    return lines.flatMap(line => /^100\d+ blob \w+\t(.*)$/s.exec(line)?.[1] ?? [])
  }

  #git(args: readonly string[], input?: string): Promise<Buffer> {
    return git(['--git-dir=.', '--literal-pathspecs', ...args], { cwd: this.cwd, env: APART, input })
  }

  async #list(flags: readonly string[], ...paths: string[]): Promise<TreeEntry[]> {
    return fieldsOf(await this.#git(['ls-tree', '--long', '-z', ...flags, this.commit, '--', ...paths])).map(
      line => {
        const [mode = '', type = '', hash = '', size] = line.split(/\s+/, 4)
        return { mode, type, hash, size: Number(size) || 0, name: line.slice(line.indexOf('\t') + 1) }
      }
    )
  }

  /** It looks upwards from the path, since nothing is listed behind a link or inside a submodule. */
  async #entryOf(remote: RemotePackage): Promise<TreeEntry | undefined> {
    for (let name = remote.path; name !== '.'; name = path.posix.dirname(name)) {
      const [entry] = await this.#list([], name)
      const kind = REFUSED_MODES[entry?.mode ?? '']
      if (kind) throw refusal(name, kind, remote)
      if (entry) return name === remote.path ? entry : undefined
    }
    return undefined
  }

  async #missing(
    remote: RemotePackage,
    what: string,
    isCandidate: (name: string) => boolean,
    kind: string
  ): Promise<Refusal> {
    const names = (await this.#list(['-r'])).map(({ name }) => name).filter(isCandidate)
    return new Refusal({
      code: 'remote-missing',
      message: `${remote.repository} at ${quote(remote.ref)} has no ${what} ${quote(remote.path)}`,
      hint: names.length > 0 ? suggest(remote.path, names, `its ${kind} are`) : `it has no ${kind}`
    })
  }
}

const refusal = (name: string, kind: string, { repository, ref }: Revision): Refusal =>
  new Refusal({
    code: 'remote-refused',
    message: `${quote(name)} is ${kind} in ${repository} at ${quote(ref)}`,
    hint: 'name the file itself, in the repository that holds it'
  })
