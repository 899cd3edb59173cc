import { IGNORE_PROBLEMS, silently, usage } from '../../core/diagnostics/problem.js'
import { parseLibrary } from '../../core/sources/manifest.js'
import { parseRemote, type Revision } from '../../core/sources/remote.js'
import { uniqueBy } from '../../core/text/collections.js'
import { isRefName } from '../../core/text/ref-name.js'
import { listOf, quote } from '../../core/text/text.js'
import { readYaml } from '../../core/yaml/read.js'
import {
  asMapping,
  BLANK,
  eachScalar,
  mapScalars,
  textOf,
  withText,
  type Scalar
} from '../../core/yaml/tree.js'
import { draftAt, withTree, type Draft } from '../files/drafts.js'
import { leaves, relativePath } from '../files/repository.js'
import { SourceReader } from '../files/source-reader.js'
import { findRootSources } from '../find/root-sources.js'
import type { SourceSelection } from '../find/selection.js'
import { load } from '../load/load.js'

/** A value that names a file or a library in another repository. */
function revisionIn(node: Scalar, path: readonly string[]): Revision | undefined {
  const keys = (path[0] === 'workflows' ? path.slice(2) : path).join('.')
  if (path.join() === 'from') return silently(() => parseLibrary(node))?.revision
  return ['extends', 'packages', 'packages.uses'].includes(keys)
    ? silently(() => parseRemote(textOf(node)))
    : undefined
}

/** `update --to`: the sources that name one remote repository, with another ref for it. */
export function withRefsMoved(to: string, selection: SourceSelection): Draft[] {
  const [, named, ref = ''] = /^(?:([\w.-]+\/[\w.-]+)@)?(.*)$/s.exec(to) ?? []
  if (!isRefName(ref))
    throw usage(
      `${quote(ref)} cannot be a tag, a branch or a commit`,
      'write --to <ref>, or --to <owner>/<repo>@<ref>'
    )

  // Loading stops at a file that is not fetched, but has read all the local ones that could name it.
  const drafts = findRootSources(selection, new SourceReader(), IGNORE_PROBLEMS).flatMap(source => {
    const reader = new SourceReader()
    const { vendor, lock } = load(source, { selection, reader }).remotes.store
    return [...reader.files].flatMap(([real, file]) =>
      real !== lock && leaves(relativePath(vendor, real)) ? draftAt({ path: file.path, real }) : []
    )
  })
  const uses = uniqueBy(drafts, ({ place }) => place.real).flatMap(draft => {
    const found: { draft: Draft; revision: Revision; isLibrary: boolean }[] = []
    eachScalar(readYaml(draft.file, IGNORE_PROBLEMS)?.root ?? BLANK, (node, keys) => {
      const revision = revisionIn(node, keys)
      if (revision) found.push({ draft, revision, isLibrary: keys[0] === 'from' })
    })
    return found
  })

  const repositoriesOf = (some: typeof uses): string[] =>
    uniqueBy(
      some.map(({ revision }) => revision.repository),
      name => name.toLowerCase()
    )
  const [all, libraries] = [repositoriesOf(uses), repositoriesOf(uses.filter(({ isLibrary }) => isLibrary))]
  const [only, other] =
    named === undefined
      ? libraries.length > 0
        ? libraries
        : all
      : all.filter(one => one.toLowerCase() === named.toLowerCase())
  if (only === undefined || other !== undefined)
    throw usage(
      other === undefined
        ? `the sources use ${named === undefined ? 'no other repository' : `nothing of ${quote(named)}`}`
        : '--to could mean several repositories',
      all.length > 0
        ? `write --to ${listOf(
            all.map(one => `${one}@${ref}`),
            'or'
          )}`
        : 'drop --to'
    )

  const isMoved = (revision: Revision | undefined): revision is Revision =>
    revision?.repository.toLowerCase() === only.toLowerCase() && revision.ref !== ref
  const move = (node: Scalar, keys: readonly string[]): Scalar => {
    const revision = revisionIn(node, keys)
    return isMoved(revision) ? withText(node, textOf(node).slice(0, -revision.ref.length) + ref) : node
  }
  return [...new Set(uses.flatMap(({ draft, revision }) => (isMoved(revision) ? draft : [])))].map(draft =>
    withTree(draft, root => asMapping(mapScalars(root, move)) ?? root)
  )
}
