import { Refusal } from '../../core/diagnostics/problem.js'
import { clip } from '../../core/text/text.js'
import { APART, fieldsOf, tryGit } from '../../git/git.js'

/** The most that one listing or one reading may bring into memory. docs/organization.md states it. */
const MOST_MEBIBYTES = 24

/** How many paths go on one command line. */
const PATHS_AT_A_TIME = 200

export const MODES = { folder: '040000', link: '120000', submodule: '160000', program: '100755' } as const

export interface TreeEntry {
  readonly path: string
  readonly mode: string
  readonly hash: string
}

export const tooLarge = (what: string): Refusal =>
  new Refusal({
    code: 'limit',
    message: `the repository is too large to read with the others: ${what}`,
    hint: 'give it a scheduled workflow of its own, with "mode: pull-request", and leave it out here'
  })

/** The checked-out commit of a repository, read from git's objects alone. No filter and no hook runs for that. */
export class CommitTree {
  constructor(private readonly root: string) {}

  /**
   * The entries at some paths, with the folders that lead to them. A path that ends in `/` gives what its folder holds.
   * @param isDeep Gives all that lies beneath the paths.
   */
  async list(paths: readonly string[], isDeep = false): Promise<TreeEntry[]> {
    const entries: TreeEntry[] = []
    for (let start = 0; start < paths.length; start += PATHS_AT_A_TIME) {
      const some = paths.slice(start, start + PATHS_AT_A_TIME)
      const listing = await this.#git(['ls-tree', '-z', isDeep ? '-rt' : '-t', 'HEAD', '--', ...some])
      for (const line of fieldsOf(listing)) {
        const [mode = '', , hash = ''] = line.split(/\s/, 3)
        entries.push({ mode, hash, path: line.slice(line.indexOf('\t') + 1) })
      }
    }
    return entries
  }

  /** The hash and the bytes of each of some objects, which must all be there. */
  async read(names: readonly string[]): Promise<{ hash: string; bytes: Buffer }[]> {
    const output = await this.#git(['cat-file', '--batch'], names.map(name => `${name}\n`).join(''))
    let end = -1
    // Each object comes as a line with its hash, type and size, then its bytes and a line break.
    return names.map(name => {
      const start = output.indexOf('\n', end + 1) + 1
      const [hash = '', , size] = output.toString('latin1', end + 1, start - 1).split(' ')
      if (size === undefined) throw gitProblem(`the object ${name} is missing`)
      end = start + Number(size)
      return { hash, bytes: output.subarray(start, end) }
    })
  }

  async #git(args: readonly string[], input?: string): Promise<Buffer> {
    const options = { cwd: this.root, env: APART, input, mostBytes: MOST_MEBIBYTES * 1024 * 1024 }
    const { isOk, isTooLong, stdout, stderr } = await tryGit(['--literal-pathspecs', ...args], options)
    if (isOk) return stdout
    throw isTooLong ? tooLarge(`its CI files come to more than ${MOST_MEBIBYTES} MiB`) : gitProblem(stderr)
  }
}

const gitProblem = (said: string): Refusal =>
  new Refusal({
    code: 'git',
    message: `git cannot read the repository: ${clip(said, 300)}`,
    hint: 'mend what git reports, and run again'
  })
