import path from 'node:path'
import { MAX_FILE_BYTES } from '../../core/text/limits.js'
import { exists, isFolder, namesIn, readBytes } from './disk.js'

// What a checkout may lack, though its repository has it. It is read from the files, since `generate` and `check` run no git.

/** Empty if it cannot be read. */
export function textAtPath(file: string): string {
  try {
    return readBytes(file, MAX_FILE_BYTES).toString()
  } catch {
    return ''
  }
}

/** The text of a checkout's git configuration. A worktree shares most of it with its main checkout. */
export function gitSettingsOf(root: string): string {
  const pointer = /^gitdir: (.+?)\r?$/m.exec(textAtPath(path.join(root, '.git')))?.[1]
  const own = path.resolve(root, pointer ?? '.git')
  const common = path.resolve(own, textAtPath(path.join(own, 'commondir')).trim())
  return [path.join(common, 'config'), path.join(own, 'config.worktree')].map(textAtPath).join('\n')
}

const isSparse = (root: string): boolean =>
  [...gitSettingsOf(root).matchAll(/^\s*sparseCheckout\s*=\s*(\w+)/gim)].at(-1)?.[1] === 'true'

/** One that is not checked out is an empty folder. */
export function isInAbsentSubmodule(root: string, name: string): boolean {
  const folders = name.split('/').map((_, index, names) => path.join(root, ...names.slice(0, index + 1)))
  return (
    exists(path.join(root, '.gitmodules')) && folders.some(one => isFolder(one) && namesIn(one).length === 0)
  )
}

/** Whether a file that is not there may still be in the repository. */
export const mayBeLeftOut = (root: string, name: string): boolean =>
  isInAbsentSubmodule(root, name) || isSparse(root)
