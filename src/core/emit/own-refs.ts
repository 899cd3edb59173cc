import type { CustomizedJob } from '../assemble/customize/directives.js'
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
  /** As it is without this entry. */
  readonly source: Use
  readonly result: Use
}

type LibraryFile = Pick<Layer, 'file' | 'remote'>

const libraryFilesOf = ({ configuration: { bases, presets } }: Sources): LibraryFile[] => [
  ...bases,
  ...presets
]

/** One with `@` comes first, and then the one that names most of the path. Of equals, the later is the higher file's. */
const mostSpecific = (entries: readonly ActionEntry[]): ActionEntry[] =>
  entries.toSorted((a, b) => Number(!!a.from) - Number(!!b.from) || a.name.length - b.name.length).reverse()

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

function overrideOf(entry: ActionEntry, source: Use): Override {
  const { node, name, remote } = source
  const ref = textOf(entry.ref)
  const span = { ...entry.ref.span, via: [{ at: node.span, message: "this entry sets the action's ref" }] }
  const result =
    ref === remote?.ref && !entry.ref.comment && !isPinned(source)
      ? node
      : { ...withText(node, `${name}@${ref}`), span, comment: entry.ref.comment }
  return { entry, source, result: { ...source, node: result, remote: remote && { ...remote, ref } } }
}

/** A least version gives way to one that is as new. `v7` follows the newest `v7.x`, so it is as new as any of those. */
const hasLapsed = ({ entry, source, result }: Override): boolean =>
  entry.isLeast && compareUses(result, source) !== undefined && !isLowered(result, source)

/** What the first of these entries that holds does to a use. */
const firstOverride = (
  entries: readonly ActionEntry[],
  use: Use,
  refs: readonly (string | undefined)[]
): Override | undefined =>
  mostSpecific(entries.filter(({ from }) => from === undefined || refs.includes(from)))
    .map(entry => overrideOf(entry, use))
    .find(override => !hasLapsed(override))

/** The library's entries say which ref the library gives, and the repository's own come on top of that. */
function overrideFor(use: Use, entries: readonly ActionEntry[], sources: Sources): Override | undefined {
  const fitting = entries.filter(({ name }) => `${actionOf(use)}/`.startsWith(`${name}/`))
  const isIn = (files: readonly LibraryFile[], { key }: ActionEntry): boolean =>
    files.some(({ file }) => file === key.span.file)
  const isLibrarys = (entry: ActionEntry): boolean => isIn(libraryFilesOf(sources), entry)
  const found = firstOverride(fitting.filter(isLibrarys), use, [use.remote?.ref])
  const ofLibrary = found && !overrulesRepository(found, sources) ? found : undefined
  const given = ofLibrary?.result ?? use
  // An own entry with `@` has always gone by the ref as it is written, whatever a base's entry makes of it.
  const isByPreset = !!ofLibrary && isIn(sources.configuration.presets, ofLibrary.entry)
  const refs = [given.remote?.ref, ...(isByPreset ? [] : [use.remote?.ref])]
  return (
    firstOverride(
      fitting.filter(entry => !isLibrarys(entry)),
      given,
      refs
    ) ?? ofLibrary
  )
}

/** Applies `actions` to all jobs but the locked ones. */
export function withOwnRefs<Kind extends CustomizedJob>(
  { jobs, sources }: { readonly jobs: readonly Kind[]; readonly sources: Sources },
  entries = sources.configuration.actions
): { jobs: readonly Kind[]; overrides: readonly Override[] } {
  const byRepository = groupBy(entries, ({ name }) => name.split('/', 2).join('/'))
  const overrides: Override[] = []
  const change = (use: Use): Scalar => {
    const candidates = byRepository.get(use.remote?.repository.toLowerCase() ?? '')
    const override = candidates && overrideFor(use, candidates, sources)
    if (override) overrides.push(override)
    return override?.result.node ?? use.node
  }
  return {
    jobs:
      byRepository.size === 0
        ? jobs
        : jobs.map(job => (job.lock ? job : { ...job, body: mapUses(job.body, change) })),
    overrides
  }
}
