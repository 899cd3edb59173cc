import { judge } from '../../core/diagnostics/diagnostic.js'
import { noting, Refusal, usage, type Problem } from '../../core/diagnostics/problem.js'
import { manualPage } from '../../core/text/product.js'
import { isRateLimit, isRejection, type Rejection } from '../../pull-request/client.js'
import { decide, type Decision, type Pull, type State } from '../../pull-request/decide.js'
import { reconcile, stateFor } from '../../pull-request/reconcile.js'
import { rejectionProblem } from '../../pull-request/rejections.js'
import type { PullSettings } from '../../pull-request/settings.js'
import type { Downloads } from '../../remote/downloads.js'
import { switchName, type Front } from '../../workspace/find/selection.js'
import { effectOf } from '../../workspace/operations/preview-one.js'
import { isPublic } from '../find/github.js'
import type { Member } from '../find/members.js'
import type { WorkingCopy } from '../read/working-copy.js'
import { usesIn, type OrganizationOptions } from '../visit.js'
import { withRolloutHint } from './hints.js'
import { prepare, type Prepared } from './prepare.js'

export interface RolloutOptions extends OrganizationOptions {
  readonly front: Front
  /** Moves each repository to this ref of the library. */
  readonly to: string | undefined
  /** The most pull requests to open or update. */
  readonly limit: number | undefined
  readonly isDryRun: boolean
  readonly allowsPublic: boolean
  readonly strict: boolean
  /** The title, labels and the like of each pull request. */
  readonly details?: Partial<
    Pick<PullSettings, 'title' | 'commitMessage' | 'labels' | 'reviewers' | 'isDraft'>
  >
}

export type Operation = Decision['operation'] | 'failed' | 'waiting'

/** What a rollout did in one repository, or in a dry run would do. */
export interface RolledOut extends Prepared {
  /** The ref of the library that it follows. */
  readonly ref: string | undefined
  readonly operation: Operation
  /** Why nothing was done, or which limit it waits for. */
  readonly why?: Extract<Decision, { why: unknown }>['why'] | 'limit' | 'rate-limit'
  readonly pull?: Pick<Pull, 'number' | 'url'>
  /** The paths that its pull request changes. */
  readonly files: readonly string[]
}

const NO_DETAILS = { labels: [], reviewers: [], addPaths: [], isDraft: false, run: {} }

/** One run: what it has used of its limits, and its work on each repository. */
export class Run {
  isRateLimited = false
  #proposed = 0

  constructor(
    private readonly options: RolloutOptions,
    private readonly downloads: Downloads
  ) {}

  /** All that can be done for several repositories at a time: everything but writing. */
  readonly read = async (copy: WorkingCopy, member: Member): Promise<RolledOut | undefined> => {
    const { library, strict, isDryRun } = this.options
    const [use] = await usesIn(copy, library)
    if (!use) return undefined
    // A source that is too broken to show its ref cannot be moved, and planning it as it is reports the mistake.
    const to = use.ref === undefined ? undefined : this.options.to
    const settings = this.#settingsFor(member.fullName)
    const prepared = await prepare(copy, { library, to, strict, settings, downloads: this.downloads }).catch(
      (error: unknown) => {
        throw error instanceof Refusal ? new Refusal(withRolloutHint(error.problem), error.others) : error
      }
    )
    const { edits = [] } = prepared.request?.proposal ?? {}
    const pending: RolledOut = {
      ...prepared,
      ref: to ?? use.ref,
      operation: 'waiting',
      files: edits.map(({ path }) => path)
    }
    if (!prepared.request) return { ...pending, operation: 'failed' }
    const { request } = prepared
    return this.#talking(pending, async () => {
      if (edits.length > 0) await this.#refuseLeak(member, request.origins)
      // What GitHub has is read just before each write, since a repository may wait long for its turn.
      if (edits.length > 0 && !isDryRun) return pending
      return decided(pending, await this.#stateOf(request))
    })
  }

  /** Writes what one repository needs, if the limits allow it. */
  readonly act = async (found: RolledOut): Promise<RolledOut> => {
    const { isDryRun, limit = Infinity } = this.options
    const { request } = found
    const acted = await this.#talking(found, async (): Promise<RolledOut> => {
      if (!request) return found
      const state = isDryRun ? undefined : await this.#stateOf(request)
      const due = state ? decided(found, state) : found
      if (!WRITING.includes(due.operation)) return due
      if (this.#proposed >= limit) return { ...due, operation: 'waiting', why: 'limit' }
      const done = state ? await this.#write(due, request, state) : due
      if (done.operation === 'created' || done.operation === 'updated') this.#proposed++
      return done
    })
    // The texts of the files are not needed any more.
    return { ...acted, request: undefined }
  }

  #settingsFor(repository: string | undefined): PullSettings {
    const { github, details } = this.options
    if (repository !== undefined)
      return {
        ...NO_DETAILS,
        ...details,
        token: github.server.token ?? '',
        server: github.server.url,
        repository
      }
    throw usage(
      'the checkout has no remote that names its repository on GitHub',
      'add one with git remote add origin <address>'
    )
  }

  #stateOf({ target, proposal }: Request): Promise<State> {
    return stateFor({ ...target, client: this.options.github.client() }, proposal)
  }

  async #write(due: RolledOut, { target, proposal }: Request, state: State): Promise<RolledOut> {
    const { problems, note } = noting()
    const repository = { ...target, client: this.options.github.client() }
    const settings = this.#settingsFor(`${target.owner}/${target.repo}`)
    const { operation, pull } = await reconcile(repository, proposal, state, settings, note)
    const details = problems.filter(({ code }) => code !== 'branch-blocked')
    return withProblems(
      {
        ...due,
        operation,
        pull: pull && { number: pull.number, url: pull.url },
        why: operation === 'blocked' ? 'foreign' : undefined
      },
      details
    )
  }

  /** A pull request shows the library's files to all who can read the repository, even if it is never merged. */
  async #refuseLeak(member: Member, origins: readonly string[]): Promise<void> {
    const { github, allowsPublic, front } = this.options
    if (allowsPublic || !('isPublic' in member ? member.isPublic : await this.#isPublicCheckout(member)))
      return
    for (const origin of origins)
      if (!(await github.isPublic(origin)))
        throw new Refusal({
          code: 'public-repository',
          message: `this repository is public and ${origin} is not known to be, so a pull request would publish its files`,
          hint: `if anyone may read them, add ${switchName(front, 'allow-public')}`
        })
  }

  async #isPublicCheckout({ fullName = '' }: Member): Promise<boolean> {
    const listed = await this.options.github.repository(fullName)
    if (listed) return isPublic(listed)
    throw new Refusal({
      code: 'token-permission',
      message: `GitHub shows the token no repository ${fullName}`,
      hint: `check the checkout's remote, and give the token access: ${manualPage('organization.md#the-token')}`
    })
  }

  #problemOf(error: Rejection, { target, proposal }: Request): Problem {
    const problem = rejectionProblem(error, target, proposal.edits, this.options.github.server.token ?? '')
    // GitHub gives one answer for a repository that is gone and for one that the token may not touch.
    return error.status === 404
      ? { ...problem, hint: `the repository may have been deleted or moved; if not, ${problem.hint}` }
      : problem
  }

  /** Does work that talks to GitHub. After a rate limit nothing more is asked, and whatever would change waits. */
  async #talking(found: RolledOut, work: () => Promise<RolledOut>): Promise<RolledOut> {
    const stopped = (): RolledOut =>
      found.files.length > 0 || found.operation === 'closed'
        ? { ...found, operation: 'waiting', why: 'rate-limit' }
        : { ...found, operation: 'none', why: 'rate-limit' }
    const { request } = found
    if (!request || !WRITING.includes(found.operation)) return found
    if (this.isRateLimited) return stopped()
    try {
      return await work()
    } catch (error) {
      if (isRejection(error) && isRateLimit(error)) {
        this.isRateLimited = true
        return stopped()
      }
      if (!(error instanceof Refusal) && !isRejection(error)) throw error
      const problem = isRejection(error) ? this.#problemOf(error, request) : withRolloutHint(error.problem)
      return withProblems({ ...found, operation: 'failed' }, [problem])
    }
  }
}

type Request = NonNullable<Prepared['request']>

/** The operations that may need a write. Until GitHub has been asked about a repository, its operation is `waiting`. */
const WRITING: readonly Operation[] = ['created', 'updated', 'closed', 'waiting']

const withProblems = (found: RolledOut, problems: readonly Problem[]): RolledOut => ({
  ...found,
  effects: [...judge(problems).map(one => effectOf(one, one.level)), ...found.effects]
})

function decided(found: RolledOut, state: State): RolledOut {
  const decision = decide(state)
  const why = 'why' in decision ? decision.why : undefined
  const { pull } = state
  const isShown = pull && (pull.state === 'open' || why === 'declined')
  return {
    ...found,
    operation: decision.operation,
    why,
    pull: isShown ? { number: pull.number, url: pull.url } : undefined
  }
}
