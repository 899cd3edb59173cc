import fs from 'node:fs'
import path from 'node:path'
import { inTemporaryFolder } from '../../git/git.js'
import type { Server } from '../../remote/server.js'
import { SourceReader } from '../../workspace/files/source-reader.js'
import { everythingIn, type SourceSelection } from '../../workspace/find/selection.js'
import type { Member } from '../find/members.js'
import { tooLarge } from './commit-tree.js'
import { SparseClone } from './sparse-clone.js'

/** Each round follows the repository's own files one step further: to a base, a link's target, or a folder's folders. */
const MOST_ROUNDS = 40

/** A repository's files on this machine: a user's checkout, which is only read, or a sparse clone of our own. */
export class WorkingCopy {
  readonly selection: SourceSelection
  readonly #looked = new Set<string>()
  #reader = this.#newReader()

  constructor(
    readonly root: string,
    readonly clone?: SparseClone
  ) {
    // Hints then name commands that a person can run in that repository.
    this.selection = everythingIn(root, 'cli')
  }

  /**
   * Does some work that reads the repository. In a sparse clone, the files that it looked for are then fetched and it
   * is done again, until it has seen the repository as a whole checkout would show it.
   */
  async read<Result>(work: (reader: SourceReader) => Result | Promise<Result>): Promise<Result> {
    for (let round = 0; round < MOST_ROUNDS; round++) {
      // A refusal too may be only for want of a file that has not been fetched yet.
      const attempt = Promise.resolve(this.#reader).then(work)
      await attempt.catch(() => undefined)
      const looked = [...this.#looked]
      this.#looked.clear()
      if (!(await this.clone?.bring(looked))) return attempt
      this.#reader = this.#newReader()
    }
    throw tooLarge(`its sources lead more than ${MOST_ROUNDS} folders or files deep`)
  }

  #newReader(): SourceReader {
    return new SourceReader(file => this.#looked.add(file))
  }
}

/** Opens a repository for some work. Gives nothing for one that cannot be using a library. */
export function withWorkingCopy<Result>(
  member: Member,
  server: Server,
  work: (copy: WorkingCopy) => Promise<Result | undefined>
): Promise<Result | undefined> {
  if ('root' in member) return work(new WorkingCopy(member.root))
  return inTemporaryFolder(async folder => {
    const root = path.join(folder, 'repository')
    fs.mkdirSync(root)
    const clone = await SparseClone.of(
      { repository: member.fullName, ref: member.defaultBranch },
      server,
      root
    )
    return clone && work(new WorkingCopy(clone.root, clone))
  })
}
