import path from 'node:path'
import { Refusal, usage } from '../core/diagnostics/problem.js'
import { COMMAND } from '../core/text/product.js'
import { isRefName } from '../core/text/ref-name.js'
import { quote } from '../core/text/text.js'
import type { Head } from './checkout.js'

/** The `pr-*` inputs, and what the runner says of the run. */
export interface PullSettings {
  readonly token: string
  /** The address of GitHub, for links. */
  readonly server: string
  readonly repository?: string
  readonly base?: string
  readonly branch?: string
  readonly title?: string
  readonly commitMessage?: string
  readonly labels: readonly string[]
  readonly reviewers: readonly string[]
  readonly addPaths: readonly string[]
  readonly isDraft: boolean
  readonly run: {
    readonly repository?: string
    readonly ref?: string
    readonly sha?: string
    readonly baseRef?: string
  }
}

/** Where the pull request goes. */
export interface Target {
  readonly owner: string
  readonly repo: string
  readonly base: string
  readonly branch: string
}

function branchName(input: string, given: string): string {
  const name = given.replace(/^refs\/heads\//, '')
  if (isRefName(name)) return name
  throw usage(
    `the "${input}" input is not a valid branch name: ${quote(given)}`,
    'use letters, digits, "-", "_" and "/"'
  )
}

function baseOf({ base, repository, run }: PullSettings, head: Head): string {
  const isOwnRun = repository === undefined || repository.toLowerCase() === run.repository?.toLowerCase()
  if (isOwnRun && head.commit === run.sha && /^refs\/pull\/\d+\/merge$/.test(run.ref ?? ''))
    throw new Refusal({
      code: 'pull-request',
      message: "the checkout is a pull request's merge commit, which is on no branch",
      hint: 'use "mode: check" on pull requests, and "mode: pull-request" on a schedule or a push'
    })
  const ofRun = run.baseRef || /^refs\/heads\/(.+)/.exec(run.ref ?? '')?.[1]
  const name = base ?? head.branch ?? (isOwnRun ? ofRun : undefined)
  if (name !== undefined) return branchName('pr-base', name)
  throw usage(
    'no branch is checked out, so the pull request has no base',
    'name the base branch with the "pr-base" input'
  )
}

/** @param namesake The file that the branch is named after. */
export function targetOf(settings: PullSettings, head: Head, namesake: string): Target {
  const repository = settings.repository ?? settings.run.repository ?? ''
  const [, owner, repo] = /^([\w-][\w.-]*)\/((?!\.\.?$)[\w.-]+)$/.exec(repository) ?? []
  if (!owner || !repo)
    throw usage(`${quote(repository)} names no repository`, 'set the "pr-repository" input to <owner>/<name>')

  const base = baseOf(settings, head)
  if (base.startsWith('gh-readonly-queue/'))
    throw new Refusal({
      code: 'pull-request',
      message: `${quote(base)} is a merge queue's branch, which GitHub deletes within minutes`,
      hint: 'use "mode: check" on merge_group, and "mode: pull-request" on a schedule or a push'
    })
  const name = path.posix.parse(namesake).name.replace(/[^\p{L}\p{N}_.-]+|\.\.+|^\.|\.$|\.(?=lock$)/gu, '-')
  const branch = branchName('pr-branch', settings.branch ?? `${COMMAND}/${base}/${name}`)
  if (branch !== base) return { owner, repo, base, branch }
  throw usage(
    `the "pr-branch" input names the base, ${quote(base)}`,
    'name a branch that only this Action uses, or leave the input out'
  )
}
