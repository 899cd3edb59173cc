import type { Pipeline } from '../../core/assemble/link/pipeline.js'
import type { Code } from '../../core/diagnostics/codes.js'
import { pathOf } from '../../core/diagnostics/diagnostic.js'
import type { Problem } from '../../core/diagnostics/problem.js'
import { ownFilesOf } from '../../core/sources/sources.js'
import { lazily } from '../../core/text/collections.js'
import { routeOf, type Span } from '../../core/text/source-file.js'
import { usesOf } from '../../core/workflow/uses.js'
import { omit, textOf } from '../../core/yaml/tree.js'
import type { Remotes } from './remotes.js'

/** The faults that are in the text they point at, whatever a repository changes around that text. */
const FAULTS_OF_THE_TEXT: readonly Code[] = [
  'unpinned-action',
  'broad-permissions',
  'script-injection',
  'static-cloud-key',
  'secret-exposure',
  'plain-password',
  'deprecated-command',
  'disabled-command',
  'always-true',
  'function-argument',
  'number-spelling',
  'odd-value',
  'runner-label',
  'unknown-shell',
  'unknown-ignore',
  'template-placeholder'
]

/** The faults that depend on which files the repository has. */
const FAULTS_OF_THE_CHECKOUT: readonly Code[] = ['local-file', 'output-not-run', 'project-missing']

/** Whether the workflow is the library's alone: the repository changes nothing in it, and it uses no local action or workflow. */
function isTakenAsItIs({ sources, jobs }: Pipeline): boolean {
  const { file, own, bases, everywhere, hasRootSettings } = sources.configuration
  const ownKeys = omit(own.keys, 'version', 'from', 'extends', 'repository', 'output', 'rules')
  return (
    !hasRootSettings &&
    ownKeys.entries.length + own.hooks.length + own.fragments.length === 0 &&
    ownFilesOf(sources).every(one => one === file) &&
    [...bases.flatMap(({ given }) => given), ...everywhere.all].every(({ key }) => key.span.file !== file) &&
    jobs.every(({ body }) => usesOf(body).every(({ node }) => !textOf(node).startsWith('./')))
  )
}

/** The places that have a part in a problem. The `extends` or `packages` entry that only loads its file has none. */
const placesBehind = ({ at, related = [] }: Problem): Span[] => [
  ...(typeof at === 'object' ? [...(at.inputs ?? []), ...routeOf(at).map(note => note.at)] : []),
  ...related.flatMap(note => (note.isAboutLoading ? [] : note.at))
]

/**
 * Adds to each problem in a vendored file that the file is not the user's to edit, and marks the problems that the
 * library alone causes. In doubt a problem is left unmarked, so that it is shown in full.
 */
export function aboutCopies(
  problems: readonly Problem[],
  { copies }: Remotes,
  pipeline?: Pipeline
): Problem[] {
  const byPath = new Map(copies.map(copy => [copy.place.path, copy]))
  const isUnchanged = lazily(() => !!pipeline && isTakenAsItIs(pipeline))
  const isCausedByLibrary = (problem: Problem): boolean =>
    placesBehind(problem).every(({ file }) => file.path === '' || byPath.has(file.path)) &&
    (FAULTS_OF_THE_TEXT.includes(problem.code) ||
      (!FAULTS_OF_THE_CHECKOUT.includes(problem.code) && isUnchanged()))
  return problems.map(problem => {
    const copy = byPath.get(pathOf(problem.at) ?? '')
    if (!copy || problem.isMendedElsewhere) return problem
    const { place, locked, bytes } = copy
    // A file that was just fetched is not on disk yet, so the reader is told where its text comes from.
    const notes =
      bytes && place.namedAt
        ? [
            {
              at: place.namedAt,
              message: `the file was just fetched for this entry, at commit ${locked.commit.slice(0, 12)}`,
              isAboutLoading: true
            }
          ]
        : []
    return {
      ...problem,
      related: [...(problem.related ?? []), ...notes],
      hint: `${problem.hint.replace(/[^?]$/, '$&.')} That file is a copy, which must stay as it is: change the original in ${locked.repository}, or override it in this repository's own sources`,
      library: isCausedByLibrary(problem) ? locked.repository : undefined
    }
  })
}
