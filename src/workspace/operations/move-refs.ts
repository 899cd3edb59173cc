import { IGNORE_PROBLEMS, silently, usage } from '../../core/diagnostics/problem.js'
import { parseLibrary } from '../../core/sources/manifest.js'
import { parseRemote, type Revision } from '../../core/sources/remote.js'
import { commonest, uniqueBy } from '../../core/text/collections.js'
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

/** One place where a source names a remote repository. */
interface RemoteUse {
  readonly draft: Draft
  readonly revision: Revision
  /** The keys that lead to it, joined by dots. */
  readonly key: string
}

/**
 * The refs at which the sources follow a repository: that of `from`, else that of a configuration's `extends`, else the
 * commonest. A file that is named at another ref is held there on purpose.
 */
function followedRefs(uses: readonly RemoteUse[]): Set<string> {
  const named = ['from', 'extends']
    .map(name => uses.filter(({ key }) => key === name))
    .find(some => some.length > 0)
  return new Set(
    (named ?? commonest(uses, ({ revision }) => revision.ref)).map(({ revision }) => revision.ref)
  )
}

/** A comment that starts with a version says which release the old ref was. The words after that stay. */
function withoutVersion(comment: string | undefined): string | undefined {
  const rest = comment?.replace(
    /^#\s*(?:tag=|pin@)?(?:v\d+|\d+\.\d)[\w.+-]*(?:$|[,;:]?\s+(?:[-#]\s*)?)/,
    '# '
  )
  return rest === '# ' ? undefined : rest
}

/** `update --to`: the sources that follow one remote repository, with another ref for it. */
export function withRefsMoved(
  to: string,
  selection: SourceSelection,
  onAccess?: SourceReader['onAccess']
): Draft[] {
  const [, named, ref = ''] = /^(?:([\w.-]+\/[\w.-]+)@)?(.*)$/s.exec(to) ?? []
  if (!isRefName(ref))
    throw usage(
      `${quote(ref)} cannot be a tag, a branch or a commit`,
      'write --to <ref>, or --to <owner>/<repo>@<ref>'
    )

  // Loading stops at a file that is not fetched, but has read all the local ones that could name it.
  const drafts = findRootSources(selection, new SourceReader(), IGNORE_PROBLEMS).flatMap(source => {
    const reader = new SourceReader(onAccess)
    const { vendor, lock } = load(source, { selection, reader }).remotes.store
    return [...reader.files].flatMap(([real, file]) =>
      real !== lock && leaves(relativePath(vendor, real)) ? draftAt({ path: file.path, real }) : []
    )
  })
  const uses = uniqueBy(drafts, ({ place }) => place.real).flatMap(draft => {
    const found: RemoteUse[] = []
    eachScalar(readYaml(draft.file, IGNORE_PROBLEMS)?.root ?? BLANK, (node, keys) => {
      const revision = revisionIn(node, keys)
      if (revision) found.push({ draft, revision, key: keys.join('.') })
    })
    return found
  })

  const repositoriesOf = (some: typeof uses): string[] =>
    uniqueBy(
      some.map(({ revision }) => revision.repository),
      name => name.toLowerCase()
    )
  const [all, libraries] = [repositoriesOf(uses), repositoriesOf(uses.filter(({ key }) => key === 'from'))]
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

  const isOfIt = (revision: Revision): boolean => revision.repository.toLowerCase() === only.toLowerCase()
  const followed = followedRefs(uses.filter(({ revision }) => isOfIt(revision)))
  const isMoved = (revision: Revision | undefined): revision is Revision =>
    !!revision && isOfIt(revision) && followed.has(revision.ref) && revision.ref !== ref
  const move = (node: Scalar, keys: readonly string[]): Scalar => {
    const revision = revisionIn(node, keys)
    if (!isMoved(revision)) return node
    const moved = withText(node, textOf(node).slice(0, -revision.ref.length) + ref)
    return { ...moved, comment: withoutVersion(node.comment) }
  }
  return [...new Set(uses.flatMap(({ draft, revision }) => (isMoved(revision) ? draft : [])))].map(draft =>
    withTree(
      draft,
      root => asMapping(mapScalars(root, move)) ?? root,
      comment => withoutVersion(comment) !== comment
    )
  )
}
