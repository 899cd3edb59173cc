// `$[[ repository ]]` is put into each file as it is read, before inputs. Where no name is given the reference stays,
// and is an error only if it reaches the workflow: a fragment or a default that is not used does not ask for the name.
import { noting, type Problem, type Report } from '../diagnostics/problem.js'
import { memoized } from '../text/collections.js'
import type { SourceFile } from '../text/source-file.js'
import { quote } from '../text/text.js'
import { locate } from '../yaml/locate.js'
import { spliced, type Splice } from '../yaml/splice.js'
import {
  asMapping,
  asScalar,
  get,
  mapScalars,
  textOf,
  type Mapping,
  type Node,
  type Scalar
} from '../yaml/tree.js'

export const REPOSITORY_REFERENCES = /\$\[\[\s*repository(?:\.(owner|name))?\s*\]\]/g

export const isRepositoryName = (text: string): boolean => /^\w[\w-]*\/[\w.-]+$/.test(text)

/** The `repository` of a manifest or a configuration, if it has a sound one. */
export function repositoryIn(root: Node | undefined): Scalar | undefined {
  const node = asScalar(get(root, 'repository'))
  return node && isRepositoryName(textOf(node)) ? node : undefined
}

export const mentionsRepository = memoized(({ text }: SourceFile): boolean =>
  /\$\[\[\s*repository/.test(text)
)

/** Where each reference in a text stands, with what takes its place. */
export function repositorySplices(text: string, repository: string): Splice[] {
  const [owner = '', name = ''] = repository.split('/')
  return [...text.matchAll(REPOSITORY_REFERENCES)].map(({ 0: reference, 1: part, index: start }) => ({
    start,
    end: start + reference.length,
    text: part === 'owner' ? owner : part === 'name' ? name : repository
  }))
}

/** Like inputs, the name is not put into the paths of other files. */
const NAMES_A_FILE = /^(workflows\/[^/]+\/)?(from|extends|project|output|packages(\/uses)?)$|^files\//

/** A source file's tree with the repository's name in its values. */
export function withRepositoryName(root: Mapping, repository: Scalar): Mapping {
  const filled = mapScalars(root, (node, path) =>
    typeof node.value === 'string' && node.value.includes('$[[') && !NAMES_A_FILE.test(path.join('/'))
      ? spliced(node, repositorySplices(node.value, textOf(repository)))
      : node
  )
  return asMapping(filled) ?? root
}

/** @param home The manifest or configuration that should give the name. */
export const missingRepository = (at: Problem['at'], home: SourceFile): Problem => ({
  code: 'missing-repository',
  at,
  message: `this reads the repository's name, and ${home.path} does not set "repository"`,
  hint: `add the line "repository: <owner>/<name>" to ${home.path}`,
  isMendedElsewhere: true
})

/** Where no name is given, a value that is refused because it still holds a reference is reported as the missing name. */
export const blamingMissingName =
  (home: SourceFile, report: Report): Report =>
  problem =>
    report(
      ['invalid-input', 'invalid-source'].includes(problem.code) &&
        repositorySplices(problem.message, '').length > 0
        ? missingRepository(problem.at, home)
        : problem
    )

/** Reports the references that are left in a part of the workflow, and tells whether there are any. */
export function reportUnfilled(tree: Node, home: SourceFile, isGiven: boolean, report: Report): boolean {
  const { problems, note } = noting(report)
  const visit = (node: Scalar, isKey: boolean): Scalar => {
    for (const { 0: reference, index } of textOf(node).matchAll(/\$\[\[\s*repository\b[\w. -]*\]\]/g)) {
      const at = locate(node, index, index + reference.length)
      const isSound = repositorySplices(reference, '').length > 0
      if (isSound && !isKey && !isGiven) note(missingRepository(at, home))
      else
        note({
          code: 'invalid-input',
          at,
          message: isSound
            ? "the repository's name cannot be used here"
            : `${quote(reference)} is not a known part of the repository's name`,
          hint: isSound
            ? 'the name can be used in values, but not in keys'
            : 'write $[[ repository ]], $[[ repository.owner ]] or $[[ repository.name ]]'
        })
    }
    return node
  }
  mapScalars(
    tree,
    node => visit(node, false),
    key => visit(key, true)
  )
  return problems.length > 0
}
