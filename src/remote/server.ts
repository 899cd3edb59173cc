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

export const serverOf = (env: Readonly<Record<string, string | undefined>>): string =>
  (env.GITHUB_SERVER_URL || 'https://github.com').replace(/\/+$/, '')

/** The repository of the workflow run, if this is one. */
export const repositoryInEnvironment = (
  env: Readonly<Record<string, string | undefined>>
): string | undefined => (isRepositoryName(env.GITHUB_REPOSITORY ?? '') ? env.GITHUB_REPOSITORY : undefined)
