import { Refusal, type Problem } from '../core/diagnostics/problem.js'
import type { Revision } from '../core/sources/remote.js'
import { clip, quote, withoutCredentials } from '../core/text.js'
import { tryGit, type GitOptions, type Ran } from './git.js'

// The limits that docs/remote-packages.md states.
const SILENCE_SECONDS = 20
const LISTING_SECONDS = 30
const FETCH_SECONDS = 120

export interface Server {
  /** With no "/" at its end. */
  readonly url: string
  readonly token?: string
  /** How this front is given a token, for hints. */
  readonly tokenHint: string
}

/** A git hook sets these, and they would point git at the user's repository. */
export const APART = Object.fromEntries(
  [
    'DIR',
    'WORK_TREE',
    'INDEX_FILE',
    'OBJECT_DIRECTORY',
    'ALTERNATE_OBJECT_DIRECTORIES',
    'COMMON_DIR',
    'NAMESPACE',
    'SHALLOW_FILE',
    'DEFAULT_HASH'
  ].map(name => [`GIT_${name}`, undefined])
)

const NO_PROMPTS = {
  GIT_ASKPASS: '',
  SSH_ASKPASS: 'false',
  SSH_ASKPASS_REQUIRE: 'force',
  GCM_INTERACTIVE: 'never'
}

const encoded = (token: string): string => Buffer.from(`x-access-token:${token}`).toString('base64')

/** Settings go through the environment, so that the token is in no argument and no file. */
function environmentFor(url: string, token: string | undefined): GitOptions['env'] {
  const withToken = [
    [`http.${url}/.extraHeader`, ''],
    [`http.${url}/.extraHeader`, `Authorization: Basic ${encoded(token ?? '')}`],
    // After a redirect, git would send the header to the new host too.
    ['http.followRedirects', 'false'],
    [`http.${url}/.followRedirects`, 'false'],
    // When the token is refused, git would take that for the user's stored password being wrong, and erase it.
    ['credential.helper', '']
  ]
  const settings = [['gc.auto', '0'], ['maintenance.auto', 'false'], ...(token ? withToken : [])]
  const first = Number(process.env.GIT_CONFIG_COUNT) || 0
  const numbered = settings.flatMap(([key, value], index): [string, string | undefined][] => [
    [`GIT_CONFIG_KEY_${first + index}`, key],
    [`GIT_CONFIG_VALUE_${first + index}`, value]
  ])
  return {
    ...APART,
    ...NO_PROMPTS,
    ...Object.fromEntries(numbered),
    GIT_CONFIG_COUNT: String(first + settings.length),
    GIT_HTTP_LOW_SPEED_LIMIT: '1',
    GIT_HTTP_LOW_SPEED_TIME: String(SILENCE_SECONDS)
  }
}

type Fault = 'unreachable' | 'ref' | 'denied' | 'missing' | 'moved' | 'failing' | 'other'

const FAULTS: readonly [Fault, RegExp][] = [
  ['ref', /not our ref|couldn't find remote ref|unadvertised object/i],
  [
    'denied',
    /Authentication failed|could not read (Username|Password)|unable to get password|error: 40[13]|Permission denied/i
  ],
  ['missing', /not found|does not appear to be a git repository|error: 404/i],
  ['moved', /error: 30\d/],
  ['failing', /error: (429|5\d\d)/],
  ['unreachable', /unable to access|Could not resolve|timed out|too slow|Connection|early EOF|hung up/i]
]

const faultOf = ({ stderr, isLate }: Ran): Fault =>
  isLate ? 'unreachable' : (FAULTS.find(([, pattern]) => pattern.test(stderr))?.[0] ?? 'other')

function problemOf(ran: Ran, { repository, ref }: Revision, { url, token, tokenHint }: Server): Problem {
  const hidden = token ? ran.stderr.replaceAll(token, '***').replaceAll(encoded(token), '***') : ran.stderr
  const said = ran.isLate
    ? 'git ran out of time'
    : clip(hidden.split('\n').findLast(line => /^(fatal|error):/.test(line)) ?? hidden, 300)
  const server = withoutCredentials(url)
  const access = token ? `the token cannot read it, so ${tokenHint}` : tokenHint
  switch (faultOf(ran)) {
    case 'ref':
      return {
        code: 'remote-missing',
        message: `${repository} has no commit or ref ${quote(ref)}`,
        hint: 'correct it; a commit must have been pushed'
      }
    case 'denied':
      return {
        code: 'remote-denied',
        message: `${server} denies access to ${repository}`,
        hint: `${access}; a repository that does not exist looks the same`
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
        message: `the repository ${repository} has moved, and a token is not sent after it`,
        hint: 'use its new name'
      }
    case 'unreachable':
      return {
        code: 'remote-unreachable',
        message: `${server} does not answer: ${said}`,
        hint: 'check the network and GITHUB_SERVER_URL, or run again later; the stored copies still serve'
      }
    case 'failing':
      return {
        code: 'remote-unreachable',
        message: `${server} fails to serve ${repository}: ${said}`,
        hint: 'run again later; the stored copies still serve'
      }
    case 'other':
      return {
        code: 'git',
        message: `git cannot fetch ${repository}: ${said}`,
        hint: 'mend what git reports, and run again'
      }
  }
}

/** Runs git's network commands against one server. */
export class Connection {
  /** A dead server is waited for once, not for each repository. */
  #silence: Refusal | undefined

  constructor(private readonly server: Server) {}

  /** Runs `git <command> -- <url> <refspecs>` in a bare repository, with the token and failing that without. */
  async run(
    command: readonly string[],
    revision: Revision,
    refspecs: readonly string[],
    cwd: string
  ): Promise<string> {
    if (this.#silence) throw this.#silence
    const { url } = this.server
    const args = ['--git-dir=.', ...command, '--', `${url}/${revision.repository}`, ...refspecs]
    const ask = (token?: string): Promise<Ran> =>
      tryGit(args, {
        cwd,
        env: environmentFor(url, token),
        seconds: command[0] === 'fetch' ? FETCH_SECONDS : LISTING_SECONDS
      })
    const token = /^https?:/i.test(url) ? this.server.token : undefined
    const first = await ask(token)
    // The user's own credentials, or none at all, may open what the token does not.
    const last =
      token && !first.isOk && ['denied', 'missing', 'moved'].includes(faultOf(first)) ? await ask() : first
    if (last.isOk) return last.stdout.toString()

    const refusal = new Refusal(problemOf(faultOf(last) === 'ref' ? last : first, revision, this.server))
    if (faultOf(first) === 'unreachable') this.#silence = refusal
    throw refusal
  }
}
