import path from 'node:path'
import { Refusal } from '../../core/diagnostics/problem.js'
import type { Span } from '../../core/text/source-file.js'
import { quote } from '../../core/text/text.js'
import { exists, realPath } from './disk.js'

/** A file of a repository, or one that a flag named outside it. */
export interface Place {
  /** From the repository root, with `/`: what headers and messages show. */
  readonly path: string
  /** Absolute, with links followed: what is read or written. */
  readonly real: string
  /** Where a source named it. */
  readonly namedAt?: Span
}

/** A path as users type it, on any system. */
export function resolveTyped(folder: string, typed: string): string {
  const literal = path.resolve(folder, typed)
  return typed.includes('\\') && !exists(literal)
    ? path.resolve(folder, typed.replaceAll('\\', '/'))
    : literal
}

export const relativePath = (from: string, to: string): string =>
  path.relative(from, to).split(path.sep).join('/')

export const leaves = (relative: string): boolean => /^\.\.(\/|$)/.test(relative) || path.isAbsolute(relative)

/** The nearest folder at or above `folder` that holds `.git`, else `fallback`. */
export function findRoot(folder: string, fallback: string): string {
  for (let current = realPath(folder); ; current = path.dirname(current)) {
    if (exists(path.join(current, '.git'))) return current
    if (path.dirname(current) === current) return fallback
  }
}

export function placeIn(root: string, file: string, namedAt?: Span): Place {
  const shown = path.join(realPath(path.dirname(file)), path.basename(file))
  return { path: relativePath(root, shown) || '.', real: realPath(file), namedAt }
}

/** A file that the repository's content chose. A pull request must not make us read or write elsewhere. */
export function confined(root: string, file: string, namedAt?: Span): Place {
  const place = placeIn(root, file, namedAt)
  const real = relativePath(root, place.real)
  const isInGit = real.split('/').some(segment => /^\.git[. ]*$/i.test(segment))
  if (!leaves(real) && !isInGit) return place

  const typed = relativePath(root, file)
  const where = isInGit ? 'inside .git' : 'outside the repository'
  throw new Refusal({
    code: 'unsafe-path',
    at: namedAt,
    message: `${quote(typed)} ${typed === real ? 'is' : 'is a link to somewhere'} ${where}`,
    hint: 'keep sources and workflows inside the repository, and outside .git'
  })
}

/** A file that a flag or an input named. It may be anywhere, but a link in the repository cannot redirect it. */
export const chosen = (root: string, file: string): Place =>
  leaves(relativePath(root, file)) ? placeIn(root, file) : confined(root, file)
