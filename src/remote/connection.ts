import { Refusal, type Problem } from '../core/diagnostics/problem.js'
import type { Revision } from '../core/sources/remote.js'
import { APART, tryGit, type GitOptions, type Ran } from '../git/git.js'
import { faultOf, faultProblem, type Fault } from './faults.js'
import { asBasic, type Server } from './server.js'

// The limits that docs/remote-packages.md states.
const SILENCE_SECONDS = 20
const LISTING_SECONDS = 30
const FETCH_SECONDS = 120

const NO_PROMPTS = {
  GIT_ASKPASS: '',
  SSH_ASKPASS: 'false',
  SSH_ASKPASS_REQUIRE: 'force',
  GCM_INTERACTIVE: 'never'
}

/** Settings go through the environment, so that the token is in no argument and no file. */
function environmentFor(url: string, token: string | undefined): GitOptions['env'] {
  const withToken = [
    [`http.${url}/.extraHeader`, ''],
    [`http.${url}/.extraHeader`, `Authorization: Basic ${asBasic(token ?? '')}`],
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

/** The server could not be reached, or would not give what git asked for. */
export class ServerRefusal extends Refusal {
  constructor(
    problem: Problem,
    readonly fault: Fault
  ) {
    super(problem)
  }
}

/** Runs git's network commands against one server. */
export class Connection {
  /** A dead server is waited for once, not for each repository. */
  #silence: Refusal | undefined

  constructor(private readonly server: Server) {}

  addressOf({ repository }: Pick<Revision, 'repository'>): string {
    return `${this.server.url}/${repository}`
  }

  /** Runs `git <command> -- <url> <refspecs>` in a bare repository. */
  run(
    command: readonly string[],
    revision: Revision,
    refspecs: readonly string[],
    cwd: string
  ): Promise<string> {
    return this.reach(['--git-dir=.', ...command, '--', this.addressOf(revision), ...refspecs], revision, {
      cwd
    })
  }

  /** Runs a git command that talks to the server about a revision, with the token and failing that without. */
  async reach(
    args: readonly string[],
    revision: Revision,
    options: Pick<GitOptions, 'cwd' | 'input'>
  ): Promise<string> {
    if (this.#silence) throw this.#silence
    const { url } = this.server
    const ask = (token?: string): Promise<Ran> =>
      tryGit(args, {
        ...options,
        env: environmentFor(url, token),
        seconds: args.includes('ls-remote') ? LISTING_SECONDS : FETCH_SECONDS
      })
    const token = /^https?:/i.test(url) ? this.server.token : undefined
    const first = await ask(token)
    // The user's own credentials, or none at all, may open what the token does not.
    const last =
      token && !first.isOk && ['denied', 'missing', 'moved'].includes(faultOf(first)) ? await ask() : first
    if (last.isOk) return last.stdout.toString()

    const failed = faultOf(last) === 'ref' ? last : first
    const refusal = new ServerRefusal(faultProblem(failed, revision, this.server), faultOf(failed))
    if (faultOf(first) === 'unreachable') this.#silence = refusal
    throw refusal
  }
}
