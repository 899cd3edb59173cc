import { spawnSync } from 'node:child_process'
import path from 'node:path'
import { Folder, temporaryFolder } from './scratch.js'

/** Keeps this machine's git settings out of the tests. */
export const GIT_ENV = {
  GIT_CONFIG_GLOBAL: path.join(import.meta.dirname, 'gitconfig'),
  GIT_CONFIG_NOSYSTEM: '1'
}

const WHO = {
  GIT_AUTHOR_NAME: 'test',
  GIT_AUTHOR_EMAIL: 'test@example.invalid',
  GIT_COMMITTER_NAME: 'test',
  GIT_COMMITTER_EMAIL: 'test@example.invalid'
}

export class Git extends Folder {
  run(args, { input, env } = {}) {
    return spawnSync('git', args, {
      cwd: this.root,
      input,
      maxBuffer: 1 << 28,
      env: { ...process.env, ...GIT_ENV, ...WHO, ...env }
    })
  }

  /** What git prints, or undefined if it fails. */
  ask(...args) {
    const { status, stdout } = this.run(args)
    return status === 0 ? stdout.toString().trimEnd() : undefined
  }

  git(...args) {
    const { status, stdout, stderr } = this.run(args, typeof args.at(-1) === 'object' ? args.pop() : {})
    if (status !== 0) throw new Error(`git ${args.join(' ')}: ${stderr}`)
    return stdout.toString().trimEnd()
  }

  commit(files = {}, message = 'Change') {
    this.write(files).git('add', '--all')
    this.git('commit', '--quiet', '--allow-empty', '-m', message)
    return this.git('rev-parse', 'HEAD')
  }
}

export function gitInit(root = temporaryFolder(), ...flags) {
  const repository = new Git(root)
  repository.git('init', '--quiet', '--initial-branch=main', ...flags)
  return repository
}

export function gitClone(url, ...flags) {
  const clone = new Git(temporaryFolder())
  clone.git('clone', '--quiet', ...flags, url, '.')
  return clone
}
