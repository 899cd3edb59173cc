import path from 'node:path'
import * as core from '@actions/core'
import { usage } from '../core/diagnostics/problem.js'
import { didYouMean } from '../core/diagnostics/suggest.js'
import { manualPage } from '../core/text/product.js'
import { listOf, quote } from '../core/text/text.js'
import type { PullSettings } from '../pull-request/settings.js'
import { hasOnlyTokenCharacters, repositoryInEnvironment, serverOf, type Server } from '../remote/server.js'
import { isFolder, realPath } from '../workspace/files/disk.js'
import { resolveTyped } from '../workspace/files/repository.js'
import { SourceReader } from '../workspace/files/source-reader.js'
import type { ConvergeOptions } from '../workspace/operations/converge/converge.js'

// The runner applies a default only when an input is absent. One that is set from an unset variable
// arrives empty, so every reader here takes empty for the default.

export const text = (name: string): string | undefined => core.getInput(name) || undefined

export const lines = (name: string): string[] => core.getMultilineInput(name).filter(Boolean)

function oneOf<Choice extends string>(
  name: string,
  given: string | undefined,
  choices: readonly [Choice, ...Choice[]]
): Choice {
  const choice = choices.find(one => one === (given ?? choices[0]))
  if (choice) return choice
  const hint = didYouMean(given ?? '', choices) ?? `use ${listOf(choices, 'or')}`
  throw usage(`the "${name}" input cannot be ${quote(given ?? '')}`, hint)
}

export const flag = (name: string): boolean =>
  oneOf(name, text(name)?.toLowerCase(), ['false', 'true']) === 'true'

const MODES = ['generate', 'check', 'pull-request', 'survey', 'preview', 'rollout'] as const

export type Mode = (typeof MODES)[number]

export const readMode = (): Mode => oneOf('mode', text('mode'), MODES)

export function workingDirectory(): string {
  const typed = text('working-directory') ?? '.'
  const folder = resolveTyped(path.resolve(process.env.GITHUB_WORKSPACE ?? ''), typed)
  if (isFolder(folder)) return realPath(folder)
  throw usage(
    `the "working-directory" input names no folder: ${quote(typed)}`,
    'it is relative to the workspace; check the repository out first, with actions/checkout'
  )
}

function readPrune(mode: Mode): boolean {
  if (!flag('prune') || mode !== 'check') return flag('prune')
  throw usage(
    'the "prune" input cannot be used with "mode: check"',
    'a check writes nothing; with "strict: true" it fails on a dead workflow'
  )
}

function readFix(mode: Mode): boolean {
  if (!flag('fix') || mode !== 'check') return flag('fix')
  throw usage(
    'the "fix" input cannot be used with "mode: check"',
    'a check writes nothing; use it with "mode: pull-request"'
  )
}

export const readPlanOptions = (mode: Mode): ConvergeOptions => ({
  selection: {
    front: 'action',
    cwd: workingDirectory(),
    conf: lines('conf'),
    pkg: lines('pkg'),
    project: text('project'),
    output: text('output')
  },
  reader: new SourceReader(),
  strict: flag('strict'),
  force: flag('force'),
  prune: readPrune(mode),
  fix: readFix(mode),
  repository: text('pr-repository') ?? repositoryInEnvironment(process.env)
})

export function readPullSettings(): PullSettings {
  const token = text('token')
  if (token === undefined || !hasOnlyTokenCharacters(token))
    throw usage(
      `the "token" input ${token ? 'has characters that no token has' : 'is empty'}`,
      `check that the secret is set, and that this run may read it: ${manualPage('pull-requests.md#tokens')}`
    )
  const {
    GITHUB_REPOSITORY: repository,
    GITHUB_REF: ref,
    GITHUB_SHA: sha,
    GITHUB_BASE_REF: baseRef
  } = process.env
  return {
    token,
    server: serverOf(process.env),
    repository: text('pr-repository'),
    base: text('pr-base'),
    branch: text('pr-branch'),
    title: text('pr-title'),
    commitMessage: text('commit-message'),
    labels: lines('pr-labels'),
    reviewers: lines('pr-reviewers'),
    addPaths: lines('pr-add-paths'),
    isDraft: flag('pr-draft'),
    run: { repository, ref, sha, baseRef }
  }
}

/** How to reach the package repositories, if they are to be reached at all. */
export function readAccess(mode: Mode): Server | undefined {
  if (!flag('update')) return undefined
  if (mode === 'check')
    throw usage(
      'the "update" input cannot be used with "mode: check"',
      'a check judges what is committed; update on a schedule, with "mode: pull-request"'
    )
  return {
    url: serverOf(process.env),
    token: text('packages-token') ?? text('token'),
    tokenHint: 'give the "packages-token" input a token that can read it'
  }
}
