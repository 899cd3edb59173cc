import { Refusal } from '../core/diagnostics/problem.js'
import type { Revision } from '../core/sources/remote.js'
import { APART, tryGit, type GitOptions, type Ran } from '../git/git.js'
import { faultOf, faultProblem } from './faults.js'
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

    const refusal = new Refusal(faultProblem(faultOf(last) === 'ref' ? last : first, revision, this.server))
    if (faultOf(first) === 'unreachable') this.#silence = refusal
    throw refusal
  }
}
