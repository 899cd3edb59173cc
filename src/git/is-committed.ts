import path from 'node:path'
import type { Place } from '../workspace/files/repository.js'
import { APART, tryGit, type Ran } from './git.js'

/** Whether git could give a file's present contents back: it is tracked, and as it was staged or committed. */
export async function isHeldByGit({ real }: Place): Promise<boolean> {
  const options = { cwd: path.dirname(real), env: APART }
  const ask = (...args: string[]): Promise<Ran> =>
    tryGit(['--literal-pathspecs', ...args, '--', path.basename(real)], options)
  // Hashes, since git can be told to assume that a file is unchanged.
  const [staged, present] = await Promise.all([ask('ls-files', '--stage'), ask('hash-object')])
  return (
    staged.isOk && present.isOk && staged.stdout.toString().split(' ')[1] === present.stdout.toString().trim()
  )
}
