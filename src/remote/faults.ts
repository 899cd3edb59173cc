import type { Problem } from '../core/diagnostics/problem.js'
import type { Revision } from '../core/sources/remote.js'
import { clip, quote, withoutCredentials } from '../core/text/text.js'
import type { Ran } from '../git/git.js'
import { obstacleIn, type Obstacle } from './obstacles.js'
import { asBasic, type Server } from './server.js'

export type Fault = 'unreachable' | 'ref' | 'denied' | 'missing' | 'moved' | 'failing' | 'other'

const FAULTS: readonly [Fault, RegExp][] = [
  [
    'ref',
    /not our ref|couldn't find remote ref|Remote branch .* not found|unadvertised object|mismatched algorithms/i
  ],
  [
    'denied',
    /Authentication failed|could not read (Username|Password)|unable to get password|error: 40[13]|Permission denied/i
  ],
  ['missing', /not found|does not appear to be a git repository|error: 404/i],
  ['moved', /error: 30\d/],
  ['failing', /error: (429|5\d\d)/],
  ['unreachable', /unable to access|Could not resolve|timed out|too slow|Connection|early EOF|hung up/i]
]

/** The address may hold any word. */
const obstacleToGit = (stderr: string): Obstacle | undefined =>
  obstacleIn(/unable to access '[^']*': (.*)/.exec(stderr)?.[1] ?? '', 'git')

export const faultOf = ({ stderr, isLate }: Ran): Fault =>
  isLate || obstacleToGit(stderr)
    ? 'unreachable'
    : (FAULTS.find(([, pattern]) => pattern.test(stderr))?.[0] ?? 'other')

/** Why git could not reach a revision, and what to do about it. */
export function faultProblem(
  ran: Ran,
  { repository, ref }: Revision,
  { url, token, tokenHint }: Server
): Problem {
  const hidden = token ? ran.stderr.replaceAll(token, '***').replaceAll(asBasic(token), '***') : ran.stderr
  const said = ran.isLate
    ? 'git ran out of time'
    : clip(hidden.split('\n').findLast(line => /^(fatal|error):/.test(line)) ?? hidden, 300)
  const server = withoutCredentials(url)
  const access = token ? `the token cannot read the repository, so ${tokenHint}` : tokenHint
  const obstacle = obstacleToGit(ran.stderr)
  if (obstacle)
    return {
      code: 'remote-unreachable',
      message: `${server} cannot be reached, as ${obstacle.cause}: ${said}`,
      hint: obstacle.hint
    }
  switch (faultOf(ran)) {
    case 'ref':
      return {
        code: 'remote-missing',
        message: `${repository} has no commit or ref ${quote(ref)}`,
        hint: 'correct the ref; if it is a commit, make sure that it has been pushed'
      }
    case 'denied':
      return {
        code: 'remote-denied',
        message: `${server} denies access to ${repository}`,
        hint: `${access}; check the name too, since a repository that does not exist gets the same answer`
      }
    case 'missing':
      return {
        code: 'remote-missing',
        message: `the repository ${repository} is not found on ${server}`,
        hint: `correct its name; if it is private, ${access}`
      }
    case 'moved':
      return {
        code: 'remote-missing',
        message: `the repository ${repository} has moved, and the token is not sent on to its new address`,
        hint: "use the repository's new name"
      }
    case 'unreachable':
      return {
        code: 'remote-unreachable',
        message: `${server} does not answer: ${said}`,
        hint: 'check the network and GITHUB_SERVER_URL, or run again later; generate and check still work from the vendored copies'
      }
    case 'failing':
      return {
        code: 'remote-unreachable',
        message: `${server} fails to serve ${repository}: ${said}`,
        hint: 'run again later; generate and check still work from the vendored copies'
      }
    case 'other':
      return {
        code: 'git',
        message: `git cannot fetch ${repository}: ${said}`,
        hint: 'mend the problem that git reports, and run again'
      }
  }
}
