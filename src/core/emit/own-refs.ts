import type { Job, Pipeline } from '../assemble/link/pipeline.js'
import type { ActionEntry } from '../sources/action-entries.js'
import type { Layer } from '../sources/layer.js'
import { ownFilesOf, type Sources } from '../sources/sources.js'
import { groupBy } from '../text/collections.js'
import type { SourceFile } from '../text/source-file.js'
import { actionOf, isPinned, mapUses, type Use } from '../workflow/uses.js'
import { compareUses, isLowered } from '../workflow/versions.js'
import { writtenAt } from '../yaml/locate.js'
import { textOf, withText, type Scalar } from '../yaml/tree.js'

/** What an entry of `actions` did to one use. */
export interface Override {
  readonly entry: ActionEntry
  /** As the sources have it. */
  readonly source: Use
  readonly result: Use
}

type LibraryFile = Pick<Layer, 'file' | 'remote'>

const libraryFilesOf = ({ configuration: { bases, presets } }: Sources): LibraryFile[] => [
  ...bases,
  ...presets
]

/** A repository's own come before a base's; then one with `@`, then the one that names most of the path. Of equals, the later is the higher file's. */
function entryFor(
  use: Use,
  entries: readonly ActionEntry[],
  bases: readonly LibraryFile[]
): ActionEntry | undefined {
  const isOwn = ({ key }: ActionEntry): number => Number(bases.every(({ file }) => file !== key.span.file))
  const action = `${actionOf(use)}/`
  return entries
    .filter(
      ({ name, from }) => action.startsWith(`${name}/`) && (from ?? use.remote?.ref) === use.remote?.ref
    )
    .sort(
      (a, b) => isOwn(a) - isOwn(b) || Number(!!a.from) - Number(!!b.from) || a.name.length - b.name.length
    )
    .at(-1)
}

/** Whether a file is the repository's, as seen from a base. Beside a local base, other local bases are the library's. */
function isRepositorys(file: SourceFile, base: LibraryFile, sources: Sources): boolean {
  const { configuration, packages, project } = sources
  const added = packages.filter(({ level, remote }) => !remote && level >= configuration.own.level)
  return base.remote
    ? ownFilesOf(sources).includes(file)
    : [configuration.own, project, ...added].some(one => one?.file === file)
}

/** The file in which a ref is written, which may be the one that gives it to an input. */
const fileOfRef = (node: Scalar): SourceFile => writtenAt(node, textOf(node).length - 1)[0].span.file

/** Whether a ref is known to be as new as another. A tag does not take the place of a commit of the same version. */
function isAsNew(result: Use, source: Use): boolean {
  const order = compareUses(result, source)
  if (order === undefined) return false
  return isPinned(source) ? order > 0 : !isLowered(source, result)
}

/** A base's entry may raise a ref that the repository wrote, and must leave it alone otherwise. */
function overrulesRepository({ entry, source, result }: Override, sources: Sources): boolean {
  const base = libraryFilesOf(sources).find(({ file }) => file === entry.key.span.file)
  return (
    !!base &&
    isRepositorys(fileOfRef(source.node), base, sources) &&
    !isRepositorys(fileOfRef(entry.ref), base, sources) &&
    !isAsNew(result, source)
  )
}

/** Applies `actions` to all jobs but the locked ones. */
export function withOwnRefs(
  { jobs, sources }: Pipeline,
  entries = sources.configuration.actions
): {
  jobs: readonly Job[]
  overrides: readonly Override[]
} {
  const byRepository = groupBy(entries, ({ name }) => name.split('/', 2).join('/'))
  const overrides: Override[] = []
  const change = (source: Use): Scalar => {
    const { node, name, remote } = source
    const entry =
      remote &&
      entryFor(source, byRepository.get(remote.repository.toLowerCase()) ?? [], libraryFilesOf(sources))
    if (!entry) return node
    const ref = textOf(entry.ref)
    const span = { ...entry.ref.span, via: [{ at: node.span, message: 'it sets the ref of this use' }] }
    const result =
      ref === remote.ref && !entry.ref.comment && !isPinned(source)
        ? node
        : { ...withText(node, `${name}@${ref}`), span, comment: entry.ref.comment }
    const override = { entry, source, result: { ...source, node: result, remote: { ...remote, ref } } }
    if (overrulesRepository(override, sources)) return node
    overrides.push(override)
    return result
  }
  return {
    jobs:
      byRepository.size === 0
        ? jobs
        : jobs.map(job => (job.lock ? job : { ...job, body: mapUses(job.body, change) })),
    overrides
  }
}
