import { attempt, Refusal, type Report } from '../../core/diagnostics/problem.js'
import { MAX_FILES } from '../../core/text/limits.js'
import type { Span } from '../../core/text/source-file.js'
import { digits, quote } from '../../core/text/text.js'
import { realPath, reasonOf } from '../files/disk.js'
import { glob, hasWildcard } from '../files/glob.js'
import { chosen, confined, relativePath, resolveTyped, type Place } from '../files/repository.js'
import type { SourceReader } from '../files/source-reader.js'

export interface Pattern {
  readonly text: string
  /** Absent from a flag or an input. */
  readonly at?: Span
  /** What it is relative to, if not the search's folder. */
  readonly folder?: string
}

export interface Search {
  readonly root: string
  /** What the patterns are relative to. */
  readonly folder: string
  /** Files that a glob passes over. */
  readonly isReserved?: (real: string) => boolean
  readonly reader: SourceReader
}

export const tooManyFiles = (at?: Span): Refusal =>
  new Refusal({
    code: 'limit',
    at,
    message: `there are more than ${digits(MAX_FILES)} source files`,
    hint: 'narrow the patterns, or combine small packages'
  })

/** Matching backtracks, and takes many times longer for each further star. */
export function checkPatterns(patterns: readonly Pattern[]): void {
  if (patterns.length > MAX_FILES) throw tooManyFiles(patterns[MAX_FILES]?.at)
  const hard = patterns.find(
    ({ text }) => text.length > 1000 || text.split('/').some(name => name.split(/\*+/).length > 6)
  )
  if (hard)
    throw new Refusal({
      code: 'limit',
      at: hard.at,
      message: 'a path or a glob may have at most 1,000 characters, and five "*" in one name',
      hint: 'write several simpler patterns'
    })
}

function noMatch({ text, at, folder }: Pattern, search: Search, isGlob: boolean): Refusal {
  const from = relativePath(search.root, folder ?? search.folder)
  const base = at ? '' : 'the working directory, '
  return new Refusal({
    code: 'no-match',
    at,
    message: isGlob
      ? `the pattern ${quote(text)} matches no file to load`
      : `there is no file ${quote(text)}`,
    hint: /^[\w-]+\/[\w.-]+@/.test(text)
      ? 'a remote package is <owner>/<repo>/<path>@<ref>, with the path of its file'
      : `correct or remove the path; it is relative to ${base}${from === '' ? 'the repository root' : from}`
  })
}

function filesOf(text: string, pattern: Pattern, search: Search): { files: string[]; isGlob: boolean } {
  const folder = pattern.folder ?? search.folder
  const literal = resolveTyped(folder, text)
  if (search.reader.hasExactly(search.root, literal, pattern.at)) return { files: [literal], isGlob: false }
  if (!hasWildcard(text)) return { files: [], isGlob: false }
  // A glob's wildcards match by exact case everywhere, but the folders before the first one are looked up.
  const fixed = text.replace(/[^/\\]*[*?{].*/s, '')
  if (fixed) search.reader.hasExactly(search.root, resolveTyped(folder, fixed), pattern.at)
  try {
    return { files: glob(folder, text, search.reader.onAccess), isGlob: true }
  } catch (error) {
    const message = `cannot search a folder for ${quote(text)}: ${reasonOf(error)}`
    throw new Refusal({ code: 'file', at: pattern.at, message, hint: 'narrow the pattern' })
  }
}

/**
 * The files that patterns name, in order, once for each pattern that names them. `!pattern` takes its
 * matches out of those found so far; before any other pattern, it takes them out of all.
 */
export function expand<Given extends Pattern>(
  patterns: readonly Given[],
  search: Search,
  report: Report
): { place: Place; pattern: Given }[] {
  let found: { file: string; pattern: Given; isGlob: boolean }[] = []
  const never = new Set<string>()
  const firstInclusion = patterns.findIndex(({ text }) => !text.startsWith('!'))

  for (const [index, pattern] of patterns.entries())
    attempt(report, () => {
      const isExclusion = pattern.text.startsWith('!')
      const { files, isGlob } = filesOf(pattern.text.slice(isExclusion ? 1 : 0), pattern, search)
      const taken =
        isGlob && !isExclusion ? files.filter(file => !search.isReserved?.(realPath(file))) : files
      if (taken.length === 0) throw noMatch(pattern, search, isGlob || isExclusion)
      if (!isExclusion) {
        for (const file of taken) if (!never.has(file)) found.push({ file, pattern, isGlob })
        return
      }
      // Excluding a folder excludes what is in it.
      const inside = isGlob ? [] : files.flatMap(folder => glob(folder, '**', search.reader.onAccess))
      const excluded = new Set([...files, ...inside])
      found = found.filter(({ file }) => !excluded.has(file))
      if (index < firstInclusion) for (const file of excluded) never.add(file)
    })

  if (new Set(found.map(({ file }) => file)).size > MAX_FILES)
    throw tooManyFiles(found[MAX_FILES]?.pattern.at)
  return found.flatMap(({ file, pattern, isGlob }) => {
    const place = attempt(report, () =>
      isGlob || pattern.at ? confined(search.root, file, pattern.at) : chosen(search.root, file)
    )
    return place ? [{ place, pattern }] : []
  })
}
