import { Refusal, usage } from '../core/diagnostics/problem.js'
import { remoteText, revisionKey, type RemotePackage } from '../core/sources/remote.js'
import { inTemporaryFolder } from '../git/git.js'
import { planConverging, type ConvergeOptions } from '../workspace/operations/converge/converge.js'
import { withConflictsResolved } from '../workspace/plan/at-head.js'
import type { Plan } from '../workspace/plan/plan.js'
import { Connection } from './connection.js'
import { Fetcher } from './fetcher.js'
import { withNewBases } from './new-bases.js'
import { withNewerReleases, withRollbacks } from './releases.js'
import { hasOnlyTokenCharacters, type Server } from './server.js'

const AT_A_TIME = 4

/** Answers from what has arrived, and notes what has not. */
class Answers<Question, Answer> {
  readonly #known = new Map<string, Answer | Refusal>()
  readonly #open = new Map<string, Question>()

  constructor(
    private readonly keyOf: (question: Question) => string,
    private readonly ask: (question: Question) => Promise<Answer>
  ) {}

  readonly get = (question: Question): Answer | undefined => {
    const answer = this.#known.get(this.keyOf(question))
    if (answer instanceof Refusal) throw answer
    if (answer === undefined) this.#open.set(this.keyOf(question), question)
    return answer
  }

  /** Asks all that is open. Gives false if nothing was. */
  async settle(): Promise<boolean> {
    const queue = [...this.#open]
    this.#open.clear()
    const work = async (): Promise<void> => {
      for (let next; (next = queue.shift());) {
        const answer = await this.ask(next[1]).catch((error: unknown) => {
          if (error instanceof Refusal) return error
          throw error
        })
        this.#known.set(next[0], answer)
      }
    }
    return (await Promise.all(queue.slice(0, AT_A_TIME).map(work))).length > 0
  }
}

/**
 * Assembles the workflows from what the server has now, and writes nothing. Only assembling tells what to
 * fetch, and a fetched package has actions to pin, so it goes round until nothing more is asked for.
 */
export function refresh(options: ConvergeOptions, server: Server): Promise<Plan> {
  if (!hasOnlyTokenCharacters(server.token ?? ''))
    throw usage('the token has characters that no token has', 'check how it is set')
  return inTemporaryFolder(async folder => {
    const fetcher = new Fetcher(new Connection(server), folder)
    const packages = new Answers(remoteText, remote => fetcher.packageOf(remote))
    const files = new Answers(remoteText, (remote: RemotePackage) => fetcher.filesOf(remote))
    const pins = new Answers(revisionKey, revision => fetcher.commitOf(revision))
    for (;;) {
      const plan = planConverging({
        ...options,
        upstream: { packageOf: packages.get, filesOf: files.get, commitOf: pins.get }
      })
      if (!(await packages.settle()) && !(await files.settle()) && !(await pins.settle())) {
        const checked = await withRollbacks(await withConflictsResolved(plan), fetcher)
        return withNewerReleases(await withNewBases(checked, fetcher), fetcher)
      }
    }
  })
}
