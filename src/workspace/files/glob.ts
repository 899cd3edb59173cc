import fs from 'node:fs'
import path from 'node:path'
import picomatch from 'picomatch/posix'
import { byCodePoint, segmentsOf } from '../../core/text/text.js'
import { codeOf, isFolder, namesIn } from './disk.js'

export const hasWildcard = (pattern: string): boolean => /[*?]|\{.*,.*\}/.test(pattern)

/** Only *, **, ? and {a,b} are special. */
export function matcher(segments: readonly string[]): (name: string) => boolean {
  const pattern = segments.join('/')
  // Every run has patterns with one star to a name, and these need not wait for the library.
  if (segments.every(segment => /^[\w.-]*\*?[\w.-]*$/.test(segment))) {
    const simple = new RegExp(`^${pattern.replaceAll('.', '\\.').replaceAll('*', '[^/]*')}$`)
    return name => simple.test(name)
  }
  return picomatch(pattern.replace(/[[\]()|+@!"^$]/g, '\\$&'), { dot: true, noextglob: true, nonegate: true })
}

function entriesIn(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true })
  } catch (error) {
    // Any other fault could hide a match, and a package that is silently missing is a wrong workflow.
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return []
    throw error
  }
}

/**
 * The files that a glob matches, in code-point order. Links are matches like any other, even broken
 * ones, so that the caller can refuse them; glob libraries drop those silently. As in a shell, `**`
 * does not follow links to folders.
 */
export function glob(folder: string, pattern: string, onAccess?: (path: string) => void): string[] {
  const segments = pattern.replaceAll('\\', '/').split('/')
  const fixed = segments.findIndex(segment => /[*?{]/.test(segment))
  const base = path.resolve(
    folder,
    segments
      .slice(0, fixed)
      .map(segment => `${segment}/`)
      .join('')
  )
  const rest = segments.slice(fixed).filter(segment => segment !== '' && segment !== '.')
  const isDeep = rest.some(segment => segment.includes('**'))
  const isMatch = matcher(rest)
  // What folders at each depth must match, as far as that is simple to know.
  const unsure = rest.findIndex(segment => /\*\*|\{[^}]*$/.test(segment))
  const gates = rest.slice(0, unsure < 0 ? -1 : unsure).map(segment => matcher([segment]))

  const matches: string[] = []
  const walk = (relative: string, depth: number): void => {
    onAccess?.(path.join(base, relative))
    for (const member of entriesIn(path.join(base, relative))) {
      const name = relative + member.name
      const isLinkedFolder = member.isSymbolicLink() && isFolder(path.join(base, name))
      if (!member.isDirectory() && !isLinkedFolder) {
        if (isMatch(name)) matches.push(name)
        continue
      }
      const mayHold = gates[depth]?.(member.name) ?? (isDeep ? !isLinkedFolder : depth < rest.length - 1)
      if (mayHold && member.name !== '.git') walk(`${name}/`, depth + 1)
    }
  }
  walk('', 0)
  return matches.sort(byCodePoint).map(name => path.join(base, name))
}

/** The folders that a pattern matches. As in a shell, a wildcard stays within one name, and passes over dot folders. */
export function globFolders(folder: string, pattern: string): string[] {
  const whole = path.resolve(folder, pattern.replaceAll('\\', '/'))
  const { root } = path.parse(whole)
  return segmentsOf(whole.slice(root.length))
    .reduce(
      (found, segment) =>
        found.flatMap(parent => {
          if (!hasWildcard(segment)) return path.join(parent, segment)
          const isMatch = matcher([segment])
          return namesIn(parent)
            .filter(name => isMatch(name) && (segment.startsWith('.') || !name.startsWith('.')))
            .map(name => path.join(parent, name))
        }),
      [root]
    )
    .filter(isFolder)
}
