import { Refusal } from '../core/diagnostics/problem.js'
import { remoteText, revisionKey, type RemotePackage } from '../core/sources/remote.js'
import { once } from '../core/text/collections.js'
import type { Upstream } from '../workspace/store/remotes.js'
import { Connection } from './connection.js'
import { Fetcher } from './fetcher.js'
import { refuseMalformedToken, type Server } from './server.js'

const AT_A_TIME = 4

/** One plan's questions of one kind. */
interface Questions<Question, Answer> {
  /** Answers from what has arrived, and notes what has not. */
  readonly get: (question: Question) => Answer | undefined
  /** Asks all that is noted. Gives false if nothing was. */
  readonly settle: () => Promise<boolean>
}

/** What the server has answered. Each question is put to it once, however many plans have it. */
class Answers<Question, Answer> {
  readonly #known = new Map<string, Answer | Refusal>()
  readonly #asked = new Map<string, Promise<void>>()

  constructor(
    private readonly keyOf: (question: Question) => string,
    private readonly ask: (question: Question) => Promise<Answer>
  ) {}

  questions(): Questions<Question, Answer> {
    const open = new Map<string, Question>()
    return {
      get: question => {
        const answer = this.#known.get(this.keyOf(question))
        if (answer instanceof Refusal) throw answer
        if (answer === undefined) open.set(this.keyOf(question), question)
        return answer
      },
      settle: async () => {
        const queue = [...open.values()]
        open.clear()
        const work = async (): Promise<void> => {
          for (let next; (next = queue.shift());) await this.#learn(next)
        }
        return (await Promise.all(queue.slice(0, AT_A_TIME).map(work))).length > 0
      }
    }
  }

  #learn(question: Question): Promise<void> {
    return once(this.#asked, this.keyOf(question), async () => {
      const answer = await this.ask(question).catch((error: unknown) => {
        if (error instanceof Refusal) return error
        throw error
      })
      this.#known.set(this.keyOf(question), answer)
    })
  }
}

/** The remote files and pins of one run. They are fetched once, and serve every repository that the run plans. */
export class Downloads {
  readonly fetcher: Fetcher
  readonly #packages = new Answers(remoteText, (remote: RemotePackage) => this.fetcher.packageOf(remote))
  readonly #files = new Answers(remoteText, (remote: RemotePackage) => this.fetcher.filesOf(remote))
  readonly #pins = new Answers(revisionKey, revision => this.fetcher.commitOf(revision))

  /** @param folder A temporary one. */
  constructor(server: Server, folder: string) {
    refuseMalformedToken(server)
    this.fetcher = new Fetcher(new Connection(server), folder)
  }

  /**
   * Does some work with what the server has now. Only assembling tells what to fetch, and a fetched package has
   * actions to pin, so the work is repeated until it asks for nothing more.
   */
  async settled<Result>(work: (upstream: Upstream) => Result | Promise<Result>): Promise<Result> {
    const [packages, files, pins] = [
      this.#packages.questions(),
      this.#files.questions(),
      this.#pins.questions()
    ]
    for (;;) {
      const result = await work({ packageOf: packages.get, filesOf: files.get, commitOf: pins.get })
      if (!(await packages.settle()) && !(await files.settle()) && !(await pins.settle())) return result
    }
  }
}
