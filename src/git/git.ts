import { AsyncLocalStorage } from 'node:async_hooks'
import type { ChildProcess } from 'node:child_process'
import { subscribe } from 'node:diagnostics_channel'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { exec } from '@actions/exec'
import { Refusal } from '../core/diagnostics/problem.js'
import { COMMAND } from '../core/text/product.js'
import { clip, messageOf } from '../core/text/text.js'
import { reasonOf } from '../workspace/files/disk.js'

export interface GitOptions {
  readonly cwd: string
  /** Laid over this process's own; `undefined` unsets. */
  readonly env?: Readonly<Record<string, string | undefined>>
  readonly input?: string
  /** Git is killed after this many. */
  readonly seconds?: number
  /** Git is killed once it has printed more bytes than this. */
  readonly mostBytes?: number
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

/** A checkout's settings can name a program that git starts whenever it looks at the work tree. */
const NO_MONITOR = ['-c', 'core.fsmonitor=']

export interface Ran {
  readonly isOk: boolean
  readonly isLate: boolean
  /** It printed more than `mostBytes`. */
  readonly isTooLong: boolean
  readonly stdout: Buffer
  readonly stderr: string
}

// `exec` keeps its child to itself. Node announces each child, and the storage says whose it is.
const adopters = new AsyncLocalStorage<(child: ChildProcess) => void>()
subscribe('child_process', message => adopters.getStore()?.((message as { process: ChildProcess }).process))

/** The Action's inputs hold tokens, and git has no use for them. */
const environmentOf = ({ env }: GitOptions): Record<string, string> =>
  Object.fromEntries(
    Object.entries({ ...process.env, LC_ALL: 'C', GIT_TERMINAL_PROMPT: '0', ...env }).filter(
      (pair: [string, string | undefined]): pair is [string, string] =>
        pair[1] !== undefined && !pair[0].startsWith('INPUT_')
    )
  )

export async function tryGit(args: readonly string[], options: GitOptions): Promise<Ran> {
  const [stdout, stderr]: [Buffer[], Buffer[]] = [[], []]
  let timer: NodeJS.Timeout | undefined
  let [isKilled, printed] = [false, 0]
  let kill = (): void => undefined
  const isTooLong = (): boolean => printed > (options.mostBytes ?? Infinity)
  const adopt = (child: ChildProcess): void => {
    // A git that fails early stops reading, and its status says more than the broken pipe.
    child.once('spawn', () => child.stdin?.on('error', () => undefined))
    kill = () => {
      isKilled = true
      child.kill()
      // Its helpers outlive it for a moment, and hold these open.
      for (const stream of child.stdio) stream?.destroy()
    }
    if (options.seconds) timer = setTimeout(kill, options.seconds * 1000)
  }
  const keep = (data: Buffer): void => {
    printed += data.length
    if (isTooLong()) kill()
    else stdout.push(data)
  }
  try {
    const status = await adopters.run(adopt, () =>
      exec('git', [...NO_MONITOR, ...args], {
        cwd: options.cwd,
        env: environmentOf(options),
        input: Buffer.from(options.input ?? ''),
        silent: true,
        ignoreReturnCode: true,
        listeners: { stdout: keep, stderr: data => stderr.push(data) }
      })
    )
    return {
      isOk: status === 0 && !isTooLong(),
      isLate: isKilled && !isTooLong(),
      isTooLong: isTooLong(),
      stdout: Buffer.concat(stdout),
      stderr: Buffer.concat(stderr).toString().trim()
    }
  } catch (error) {
    const message = `cannot run git: ${messageOf(error).split('. ')[0] ?? ''}`
    throw new Refusal({ code: 'git', message, hint: 'install git, and put it on the PATH' })
  } finally {
    clearTimeout(timer)
  }
}

/** What git prints, where nothing is expected to go wrong. */
export async function git(args: readonly string[], options: GitOptions): Promise<Buffer> {
  const { isOk, stdout, stderr } = await tryGit(args, options)
  if (isOk) return stdout
  throw new Refusal({
    code: 'git',
    message: `git ${args.find(word => /^[a-z][a-z-]*$/.test(word)) ?? ''} failed: ${clip(stderr, 500)}`,
    hint: 'mend the problem that git reports, and run again'
  })
}

/** The fields of what git prints under `-z`. */
export const fieldsOf = (output: Buffer): string[] => output.toString().split('\0').slice(0, -1)

export async function inTemporaryFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const parent = process.env.RUNNER_TEMP || os.tmpdir()
  let folder: string
  try {
    folder = fs.mkdtempSync(path.resolve(parent, `${COMMAND}-`))
  } catch (error) {
    throw new Refusal({
      code: 'file',
      message: `cannot make a temporary folder in ${parent}: ${reasonOf(error)}`,
      hint: 'point TMPDIR at a folder that can be written'
    })
  }
  try {
    return await work(folder)
  } finally {
    fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 })
  }
}
