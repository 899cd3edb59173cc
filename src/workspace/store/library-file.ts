import { isUtf8 } from 'node:buffer'
import { createHash } from 'node:crypto'
import path from 'node:path'
import fs from 'node:fs'
import { Refusal } from '../../core/diagnostics/problem.js'
import { didYouMean } from '../../core/diagnostics/suggest.js'
import { memoized, sumOf } from '../../core/text/collections.js'
import { MAX_COPIES } from '../../core/text/limits.js'
import { SourceFile, type Span } from '../../core/text/source-file.js'
import { byCodePoint, quote } from '../../core/text/text.js'
import { exists, hasRunBit, isLink, namesIn, readBytes, realPath, reasonOf } from '../files/disk.js'
import { relativePath } from '../files/repository.js'
import type { SourceReader } from '../files/source-reader.js'

/** A file of the library that `files` names, by itself or through a folder. */
export interface LibraryFile {
  /** Its path inside the folder that was named. It is empty where the file itself was named. */
  readonly inside: string
  readonly bytes: Buffer
  readonly isExecutable: boolean
}

export const sha256Of = memoized(({ text }: SourceFile): string =>
  createHash('sha256').update(text).digest('hex')
)

/** A copy's text for comparing and hashing, in which line endings and a byte-order mark make no difference. */
export const textFileOf = (path: string, bytes: Uint8Array): SourceFile =>
  new SourceFile(
    path,
    Buffer.from(bytes)
      .toString()
      .replace(/^\ufeff+/, '')
  )

export const notCopyable = (name: string, fault: string, hint: string, at?: Span): Refusal =>
  new Refusal({
    code: 'invalid-copy',
    at,
    message: `${quote(name)} cannot be copied from the library: ${fault}`,
    hint
  })

/** Refuses files that are too many or too large, before they are read. */
export function refuseExcess(
  files: readonly { readonly name: string; readonly size: number }[],
  at?: Span
): void {
  const large = files.find(({ size }) => size > MAX_COPIES.fileBytes)
  const mebibytes = (bytes: number): string => `${bytes / 1024 / 1024} MiB`
  const message = large
    ? `${quote(large.name)} is larger than ${mebibytes(MAX_COPIES.fileBytes)}, which is the limit for a copy`
    : files.length > MAX_COPIES.files
      ? `"files" would copy more than ${MAX_COPIES.files} files`
      : sumOf(files, ({ size }) => size) > MAX_COPIES.bytes
        ? `"files" would copy more than ${mebibytes(MAX_COPIES.bytes)}`
        : undefined
  if (message !== undefined)
    throw new Refusal({
      code: 'limit',
      at,
      message,
      hint: 'copy fewer or smaller files; instead of copying a large action, use it as <owner>/<repo>/<path>@<ref>'
    })
}

export function refuseBinary(name: string, bytes: Buffer, at?: Span): void {
  if (bytes.includes(0) || !isUtf8(bytes))
    throw notCopyable(
      name,
      'it is binary, or is not UTF-8 text',
      'take the file out of that folder, or save it as UTF-8',
      at
    )
}

export const linkInLibrary = (name: string, what: string, at?: Span): Refusal =>
  notCopyable(name, `it is ${what}`, 'replace it with a regular file', at)

/**
 * Reads a file or a folder of a library on disk.
 * @param folder The library's, with its own links followed.
 * @param name The path from there.
 */
export function libraryFilesAt(folder: string, name: string, reader: SourceReader, at?: Span): LibraryFile[] {
  const top = path.join(folder, name)
  if (!reader.hasExactly(folder, top, at))
    throw new Refusal({
      code: 'no-match',
      at,
      message: `the library has no file or folder ${quote(name)}`,
      hint:
        didYouMean(path.basename(top), namesIn(path.dirname(top))) ??
        'write the path relative to the folder that "from" names'
    })
  const found: { name: string; file: string; size: number; mode: number }[] = []
  const visit = (file: string): void => {
    const shown = relativePath(folder, file)
    reader.onAccess(file)
    if (isLink(file) || realPath(file) !== file)
      throw linkInLibrary(shown, 'a link, or is inside a linked folder', at)
    const stats = fs.statSync(file)
    if (stats.isFile()) found.push({ name: shown, file, size: stats.size, mode: stats.mode })
    else if (!stats.isDirectory() || exists(path.join(file, '.git')))
      throw linkInLibrary(shown, stats.isDirectory() ? 'a submodule' : 'not a regular file', at)
    else for (const inner of fs.readdirSync(file).sort(byCodePoint)) visit(path.join(file, inner))
    if (found.length > MAX_COPIES.files) refuseExcess(found, at)
  }
  try {
    visit(top)
    refuseExcess(found, at)
    return found.map(({ file, mode }) => ({
      inside: relativePath(top, file),
      bytes: readBytes(file, MAX_COPIES.fileBytes),
      isExecutable: hasRunBit(mode)
    }))
  } catch (error) {
    throw error instanceof Refusal
      ? error
      : notCopyable(name, reasonOf(error), 'name files that can be read', at)
  }
}
