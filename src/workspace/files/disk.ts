import fs from 'node:fs'
import path from 'node:path'
import { byCodePoint, messageOf } from '../../core/text/text.js'

const MAX_LINK_HOPS = 40

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist',
  ENOTDIR: 'a part of its path is a file, not a folder',
  EEXIST: 'a part of its path is a file, not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file size limit is reached',
  ELOOP: 'its links form a loop',
  ENAMETOOLONG: 'its name is too long',
  ERR_INVALID_ARG_VALUE: 'its name is not a valid path'
}

export const codeOf = (error: unknown): string | undefined =>
  (error as NodeJS.ErrnoException | undefined)?.code

/** Why a file operation failed, without the absolute path that Node's message has. */
export const reasonOf = (error: unknown): string =>
  REASONS[codeOf(error) ?? ''] ?? codeOf(error) ?? messageOf(error)

/** Whether anything has this name, even a link to nothing. */
export function exists(file: string): boolean {
  try {
    return fs.lstatSync(file, { throwIfNoEntry: false }) !== undefined
  } catch {
    return false
  }
}

export const isLink = (file: string): boolean => exists(file) && fs.lstatSync(file).isSymbolicLink()

export function isFolder(file: string): boolean {
  try {
    return fs.statSync(file).isDirectory()
  } catch {
    return false
  }
}

/** Where a path leads once links are followed, whether or not anything is there yet. */
export function realPath(file: string, hops = 0): string {
  try {
    return fs.realpathSync.native(file)
  } catch (error) {
    // Any other fault, such as a loop, also stops the read or write that follows, and is reported there.
    if (codeOf(error) !== 'ENOENT' || path.dirname(file) === file) return file
    const folder = realPath(path.dirname(file), hops)
    const inFolder = path.join(folder, path.basename(file))
    if (!isLink(inFolder) || hops > MAX_LINK_HOPS) return inFolder
    return realPath(path.resolve(folder, fs.readlinkSync(inFolder)), hops + 1)
  }
}

/** Reads at most `limit` + 1 bytes of a regular file. A device or a pipe is refused before it can block. */
export function readBytes(file: string, limit: number): Buffer {
  const stats = fs.statSync(file)
  if (!stats.isFile()) throw new Error(stats.isDirectory() ? REASONS.EISDIR : 'it is not a regular file')
  if (stats.size <= limit) return fs.readFileSync(file)
  const descriptor = fs.openSync(file, 'r')
  try {
    const bytes = Buffer.alloc(limit + 1)
    return bytes.subarray(0, fs.readSync(descriptor, bytes))
  } finally {
    fs.closeSync(descriptor)
  }
}

/** What a folder holds, in code-point order; nothing if it cannot be listed. */
export function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder).sort(byCodePoint)
  } catch {
    return []
  }
}

/** Git looks only at the owner's. */
export const hasRunBit = (mode: number): boolean => (mode & 0o100) !== 0
