import { COMMAND } from '../core/text/product.js'
import { obstacleIn, type Obstacle } from '../remote/obstacles.js'
import { getOctokitOptions, GitHub, retry, throttling } from './octokit.js'

// The bound on retries, which docs/pull-requests.md states.
const RETRIES = 3
const LONGEST_WAIT_SECONDS = 120
const REPLY_SECONDS = 60

/** GitHub asks for a second between writes. A timer may fire a moment early. */
const WRITE_PAUSE_MILLISECONDS = 1010

export type Client = InstanceType<typeof GitHub>

/** A reply that is not a success, or the lack of one. */
export interface Rejection extends Error {
  readonly status: number
  readonly request: { readonly method: string; readonly url: string }
  readonly response?: {
    readonly headers: Readonly<Record<string, string | undefined>>
    readonly data?: unknown
  }
}

export const isRejection = (error: unknown): error is Rejection =>
  error instanceof Error && 'status' in error && 'request' in error

export const isRateLimit = ({ status, message, response }: Rejection): boolean =>
  status === 429 ||
  (status === 403 &&
    (/rate limit/i.test(message) ||
      response?.headers['retry-after'] !== undefined ||
      response?.headers['x-ratelimit-remaining'] === '0'))

const causesIn = (error: unknown, depth = 0): string[] =>
  error instanceof Error && depth < 8 ? [error.message, ...causesIn(error.cause, depth + 1)] : []

/** What stands between us and GitHub, if anything is seen to. */
export function obstacleTo(error: Rejection): Obstacle | undefined {
  const { status, response } = error
  // GitHub answers in JSON, and a proxy with a page.
  const isPage =
    [403, 407].includes(status) &&
    typeof response?.data === 'string' &&
    !response.headers['x-github-request-id']
  return obstacleIn(isPage ? `HTTP code ${status}` : response ? '' : causesIn(error).join('\n'), 'node')
}

/** Goes into a request's `request` option. */
export interface GuardedRequest {
  /** Runs before each try, after any wait. What it throws stops the request, as the `cause` of the error. */
  readonly guard?: () => Promise<void>
}

/** The innermost plugin, so that it sees each try of a request. */
function eachTry(octokit: Pick<Client, 'hook'>): void {
  let pause: Promise<unknown> = Promise.resolve()
  octokit.hook.wrap('request', async (request, options) => {
    const isWrite = options.method !== 'GET'
    if (isWrite) await pause
    await (options.request as GuardedRequest).guard?.().catch((error: unknown) => {
      // The guard has had its own tries, so this request must not be tried again for it.
      throw new Error('the guard stopped the request', { cause: error })
    })
    options.request.signal = AbortSignal.timeout(REPLY_SECONDS * 1000)
    try {
      const response = await request(options)
      // Octokit takes a reply that breaks off after its headers for an empty one.
      if (response.status === 204 || typeof response.data === 'object') return response
      throw Object.assign(new Error('the reply broke off'), { status: 500, request: options })
    } catch (error) {
      // That status is one that is not tried again.
      if (isRejection(error) && !error.response && obstacleTo(error))
        throw Object.assign(error, { status: 400 })
      // The throttling plugin obeys "retry-after", or else waits a minute, only when it sees these words.
      if (isRejection(error) && isRateLimit(error)) {
        const { headers = {} } = error.response ?? {}
        if (headers['retry-after'] ?? headers['x-ratelimit-remaining'] !== '0')
          error.message += ' (a secondary rate limit)'
      }
      throw error
    } finally {
      if (isWrite) pause = new Promise(resolve => setTimeout(resolve, WRITE_PAUSE_MILLISECONDS))
    }
  })
}

export interface ClientOptions {
  /** By default GITHUB_API_URL. */
  readonly baseUrl?: string
  /** A rate limit that takes longer to lift is not waited for. */
  readonly longestWaitSeconds?: number
}

/** @param token Without one, the client sees only what is public. */
export function clientFor(
  token: string | undefined,
  { baseUrl, longestWaitSeconds = LONGEST_WAIT_SECONDS }: ClientOptions = {}
): Client {
  const onLimit = (seconds: number, _request: unknown, _client: unknown, tries: number): boolean =>
    tries < RETRIES && seconds <= longestWaitSeconds
  const ignore = (): void => undefined
  return new (GitHub.plugin(eachTry, retry, throttling))({
    ...(token ? getOctokitOptions(token, {}) : {}),
    ...(baseUrl && { baseUrl }),
    userAgent: COMMAND,
    // A server's words must not reach the log unescaped.
    log: { debug: ignore, info: ignore, warn: ignore, error: ignore },
    retry: { retries: RETRIES, doNotRetry: [400, 401, 403, 404, 410, 422, 429, 451] },
    throttle: { onRateLimit: onLimit, onSecondaryRateLimit: onLimit }
  })
}

/** Gives nothing where GitHub answers with one of these statuses. */
export async function unless<Result>(
  statuses: readonly number[],
  reply: Promise<Result>
): Promise<Result | undefined> {
  try {
    return await reply
  } catch (error) {
    if (isRejection(error) && statuses.includes(error.status)) return undefined
    throw error
  }
}
