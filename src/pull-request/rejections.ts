import type { Code } from '../core/diagnostics/codes.js'
import type { Problem } from '../core/diagnostics/problem.js'
import { manualPage } from '../core/text/product.js'
import { clip } from '../core/text/text.js'
import { WORKFLOWS } from '../core/workflow/root.js'
import { isRateLimit, obstacleTo, type Rejection } from './client.js'
import type { Edit } from './edits.js'
import type { Target } from './settings.js'

const TOKENS = `use a GitHub App's or a fine-grained token with write access to Contents, Workflows and Pull requests, or a classic one with "repo" and "workflow": ${manualPage('pull-requests.md#tokens')}`

/** What GitHub said, without the token: a proxy's error page may repeat the request. */
export const wordsOf = ({ message }: Rejection, token: string): string =>
  clip((token ? message.replaceAll(token, '***') : message).replace(/ - https:\/\/docs\.\S+/, ''), 400)

/** Why GitHub refused, and what to do about it. */
export function rejectionProblem(
  error: Rejection,
  { owner, repo }: Pick<Target, 'owner' | 'repo'>,
  edits: readonly Edit[],
  token: string
): Problem {
  const { status, request, response } = error
  const route = `${request.method} ${request.url.replace(/^.*?\/repos\/|\?.*/g, '')}`
  const said = `${response ? `GitHub answered ${status}` : 'GitHub did not answer'} to ${route}: ${wordsOf(error, token)}`
  const problem = (code: Code, message: string, hint: string): Problem => ({
    code,
    message: `${message}; ${said}`,
    hint
  })
  const isDenied = status === 403 || status === 404 || /refusing to allow/i.test(error.message)
  const writesWorkflow =
    request.method !== 'GET' &&
    /\/git\/(trees|commits|refs)/.test(route) &&
    edits.some(({ path }) => path.startsWith(`${WORKFLOWS}/`))

  const obstacle = obstacleTo(error)
  if (obstacle)
    return {
      code: 'pull-request',
      message: `GitHub cannot be reached, as ${obstacle.cause}: ${wordsOf(error, token)}`,
      hint: obstacle.hint
    }
  if (isRateLimit(error))
    return problem(
      'pull-request',
      "the token's rate limit is used up",
      'run again later; the next run finishes what this one left undone'
    )
  if (status >= 500)
    return problem(
      'pull-request',
      'GitHub is unavailable',
      'run again later; the next run finishes what this one left undone'
    )
  if (status === 401) return problem('token-permission', 'the token is not valid, or has expired', TOKENS)
  if (/not permitted to create or approve/i.test(error.message))
    return problem(
      'token-permission',
      'GITHUB_TOKEN may not open pull requests here',
      `turn on "Allow GitHub Actions to create and approve pull requests" in the repository's settings, or ${TOKENS}`
    )
  if (isDenied && writesWorkflow)
    return problem(
      'token-permission',
      'the token is not allowed to write workflow files, which GITHUB_TOKEN can never do',
      TOKENS
    )
  if (isDenied)
    return problem('token-permission', `the token has too little access to ${owner}/${repo}`, TOKENS)
  return problem(
    'pull-request',
    'the pull request cannot be brought up to date',
    'mend what GitHub reports, such as a rule on the branch, and run again'
  )
}
