import { usage } from '../core/diagnostics/problem.js'
import { isRepositoryName } from '../core/sources/repository-name.js'

export interface Server {
  /** With no "/" at its end. */
  readonly url: string
  readonly token?: string
  /** How this front is given a token, for hints. */
  readonly tokenHint: string
}

/** A token as the Authorization header has it. */
export const asBasic = (token: string): string => Buffer.from(`x-access-token:${token}`).toString('base64')

/** Nothing else can go into a header. */
export const hasOnlyTokenCharacters = (token: string): boolean => !/[^!-~]/.test(token)

export function refuseMalformedToken({ token = '' }: Server): void {
  if (!hasOnlyTokenCharacters(token))
    throw usage('the token has characters that no token has', 'check how it is set')
}

export const serverOf = (env: Readonly<Record<string, string | undefined>>): string =>
  (env.GITHUB_SERVER_URL || 'https://github.com').replace(/\/+$/, '')

/** The repository of the workflow run, if this is one. */
export const repositoryInEnvironment = (
  env: Readonly<Record<string, string | undefined>>
): string | undefined => (isRepositoryName(env.GITHUB_REPOSITORY ?? '') ? env.GITHUB_REPOSITORY : undefined)

/** The REST API that belongs to the server. A token for one GitHub must not be sent to another's. */
export function apiOf(env: Readonly<Record<string, string | undefined>>): string {
  if (env.GITHUB_API_URL) return env.GITHUB_API_URL.replace(/\/+$/, '')
  const server = serverOf(env)
  const isCloud = /^https:\/\/(github\.com|[\w-]+\.ghe\.com)$/i.test(server)
  return isCloud ? server.replace('//', '//api.') : `${server}/api/v3`
}
