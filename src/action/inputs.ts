import path from 'node:path'
import * as core from '@actions/core'
import { didYouMean } from '../core/diagnostics/suggest.js'
import { listOf, quote } from '../core/text.js'
import { isFolder, realPath } from '../workspace/disk.js'
import { usage } from '../workspace/failure.js'
import { resolveTyped } from '../workspace/repository.js'
import type { Request } from '../workspace/request.js'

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

export type Mode = 'generate' | 'check'

export const readMode = (): Mode => oneOf('mode', text('mode'), ['generate', 'check'])

function workingDirectory(): string {
  const typed = text('working-directory') ?? '.'
  const folder = resolveTyped(path.resolve(process.env.GITHUB_WORKSPACE ?? ''), typed)
  if (isFolder(folder)) return realPath(folder)
  throw usage(
    `the "working-directory" input names no folder: ${quote(typed)}`,
    'it is relative to the workspace; check the repository out first, with actions/checkout'
  )
}

export const readRequest = (): Request => ({
  front: 'action',
  cwd: workingDirectory(),
  conf: lines('conf'),
  pkg: lines('pkg'),
  project: text('project'),
  output: text('output'),
  strict: flag('strict'),
  force: flag('force')
})
