import path from 'node:path'
import type { Report } from '../../core/diagnostics/problem.js'
import { groupsOf } from '../../core/text/collections.js'
import { byCodePoint, quote } from '../../core/text/text.js'
import { exists, isFolder, realPath } from '../files/disk.js'
import { globFolders, hasWildcard } from '../files/glob.js'
import { relativePath, resolveTyped } from '../files/repository.js'

export interface Checkout {
  readonly root: string
  /** Its folder's name; with the folders above where two have one name. */
  readonly name: string
}

const isCheckout = (folder: string): boolean => exists(path.join(folder, '.git'))

/** The folders that are named, each once, in an order that does not depend on how they were given. */
export function checkoutsAt(typed: readonly string[], cwd: string, report: Report): Checkout[] {
  const roots = typed.flatMap(one => {
    const root = realPath(resolveTyped(cwd, one))
    if (isCheckout(root)) return root
    // Windows shells leave a wildcard to the program.
    const isPattern = !exists(root) && hasWildcard(one)
    const matches = isPattern ? globFolders(cwd, one).filter(isCheckout) : []
    if (matches.length > 0) return matches.map(folder => realPath(folder))
    report({
      code: 'no-match',
      message: isPattern
        ? `the pattern ${quote(one)} matches no checkout`
        : `${quote(one)} is no checkout: ${isFolder(root) ? 'it has no .git' : exists(root) ? 'it is a file' : 'it does not exist'}`,
      hint: 'name the root folder of each repository'
    })
    return []
  })
  return groupsOf(new Set(roots), root => path.basename(root))
    .flatMap(group =>
      group.map(root => ({ root, name: group.length > 1 ? relativePath(cwd, root) : path.basename(root) }))
    )
    .sort((a, b) => byCodePoint(a.name, b.name))
}

/** Told how far a long command has come. */
export type Progress = (doing: string, done: number, all: number) => void
