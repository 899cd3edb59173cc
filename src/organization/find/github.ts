import { Refusal, type Problem } from '../../core/diagnostics/problem.js'
import { lazily, once } from '../../core/text/collections.js'
import { manualPage } from '../../core/text/product.js'
import {
  clientFor,
  isRateLimit,
  isRejection,
  obstacleTo,
  type Client,
  type Rejection
} from '../../pull-request/client.js'
import { rejectionProblem } from '../../pull-request/rejections.js'
import { refuseMalformedToken, type Server } from '../../remote/server.js'

/** A run over many repositories has more to lose by stopping than one pull request has. docs/organization.md states it. */
const LONGEST_WAIT_SECONDS = 300

/** What GitHub says of a repository, in a list or by itself. */
export interface Listed {
  readonly name: string
  readonly owner: { readonly login: string } | null
  readonly private: boolean
  readonly visibility?: string
  readonly archived?: boolean
  readonly disabled?: boolean
  readonly default_branch?: string
}

export const isPublic = (repository: Listed | undefined): boolean =>
  repository?.private === false && (repository.visibility ?? 'public') === 'public'

/** The GitHub that a run talks to, through git and through REST. */
export class GitHub {
  readonly client = lazily((): Client =>
    clientFor(this.server.token || undefined, {
      baseUrl: this.api,
      longestWaitSeconds: LONGEST_WAIT_SECONDS
    })
  )

  readonly #repositories = new Map<string, Promise<Listed | undefined>>()

  constructor(
    readonly server: Server,
    private readonly api: string
  ) {
    refuseMalformedToken(server)
  }

  /** Gives nothing for a repository that does not exist, or that the token may not see. */
  repository(fullName: string): Promise<Listed | undefined> {
    const [owner = '', repo = ''] = fullName.split('/')
    return once(
      this.#repositories,
      fullName.toLowerCase(),
      async () => (await unlessDenied(this.client().rest.repos.get({ owner, repo })))?.data
    )
  }

  /** Whether everyone can read a repository. Where GitHub does not say so, it is taken to be private. */
  async isPublic(fullName: string): Promise<boolean> {
    return isPublic(await this.repository(fullName))
  }

  /**
   * An owner's repositories, as far as the token sees them. GitHub has one list for an organisation. Of a user's it has
   * three: what an App is installed on, what the token's own user has, and what is public.
   */
  async repositoriesOf(owner: string): Promise<Listed[]> {
    const { paginate, rest } = this.client()
    const page = { per_page: 100 }
    const byName = { ...page, sort: 'full_name' } as const
    try {
      const ofOrganization = await unlessDenied(
        paginate(rest.repos.listForOrg, { ...byName, org: owner }, brief)
      )
      if (ofOrganization) return ofOrganization
      const ofToken = this.server.token
        ? ((await unlessDenied(paginate(rest.apps.listReposAccessibleToInstallation, page, brief))) ??
          (await unlessDenied(paginate(rest.repos.listForAuthenticatedUser, byName, brief))))
        : undefined
      const owned = (ofToken ?? []).filter(one => one.owner?.login.toLowerCase() === owner.toLowerCase())
      const open = await unlessDenied(paginate(rest.repos.listForUser, { ...byName, username: owner }, brief))
      if (open ?? owned.length > 0) return [...owned, ...(open ?? [])]
    } catch (error) {
      throw isRejection(error) ? new Refusal(this.#listingProblem(error, owner)) : error
    }
    throw new Refusal({
      code: 'remote-missing',
      message: `GitHub has no organisation or user "${owner}" whose repositories can be listed`,
      hint: 'correct the name, or use a token that can see its repositories'
    })
  }

  #listingProblem(error: Rejection, owner: string): Problem {
    const problem = rejectionProblem(error, { owner, repo: '' }, [], this.server.token ?? '')
    // The usual hint asks for write access, which listing does not need.
    const hint =
      problem.code === 'token-permission'
        ? `use a valid token that can read them: ${manualPage('organization.md#the-token')}`
        : problem.hint
    return {
      ...problem,
      hint,
      message: `the repositories of "${owner}" cannot be listed: ${problem.message}`
    }
  }
}

/** GitHub sends some hundred fields for each repository, and thousands of those would fill the memory. */
const brief = ({ data }: { readonly data: readonly Listed[] }): Listed[] =>
  data.map(one => ({
    name: one.name,
    owner: one.owner && { login: one.owner.login },
    private: one.private,
    visibility: one.visibility,
    archived: one.archived,
    disabled: one.disabled,
    default_branch: one.default_branch
  }))

/** Gives nothing where GitHub has no such thing for this token. A rate limit has the same status, and is not that. */
const unlessDenied = <Result>(reply: Promise<Result>): Promise<Result | undefined> =>
  reply.catch((error: unknown) => {
    if (isRejection(error) && isDenial(error) && !isLaterPage(error)) return undefined
    throw error
  })

const isDenial = (error: Rejection): boolean =>
  [403, 404].includes(error.status) && !isRateLimit(error) && !obstacleTo(error)

/** A list that breaks off must not pass for one that does not exist. */
const isLaterPage = ({ request }: Rejection): boolean => /[?&]page=/.test(request.url)
