import path from 'node:path'
import { Refusal } from '../../core/diagnostics/problem.js'
import type { Span } from '../../core/text/source-file.js'
import { quote } from '../../core/text/text.js'
import { namesIn } from './disk.js'
import { leaves, relativePath } from './repository.js'

/**
 * Refuses a path that names a file only where letter case is ignored. It would work on Windows and macOS, and then
 * fail on the Linux runner that checks the pull request. Only the part of the path below `root` is looked at.
 * @param list Gives the names in a folder.
 */
export function refuseWrongCase(
  root: string,
  file: string,
  at: Span | undefined,
  list: (folder: string) => readonly string[] = namesIn
): void {
  const typed = relativePath(root, file)
  if (leaves(typed)) return
  // macOS may store an accented letter in another form than it was typed in, and git undoes that.
  const folded = (name: string): string => name.normalize().toLowerCase()
  const actual: string[] = []
  for (const name of typed.split('/')) {
    const names = list(path.join(root, ...actual))
    const found = names.includes(name) ? name : names.find(other => folded(other) === folded(name))
    if (found === undefined) return
    actual.push(found)
  }
  if (actual.join('/').normalize() !== typed.normalize())
    throw new Refusal({
      code: 'no-match',
      at,
      message: `${quote(typed)} is spelt ${quote(actual.join('/'))} on disk, and letter case counts on Linux`,
      hint: 'write the path in the same case as the file, or rename the file'
    })
}
