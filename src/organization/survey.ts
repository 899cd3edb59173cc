import path from 'node:path'
import { overridesOfKeys, overridesOfManifest, type Override } from '../core/changes/library/overrides.js'
import { judge } from '../core/diagnostics/diagnostic.js'
import { IGNORE_PROBLEMS, isFatal, Refusal, silently } from '../core/diagnostics/problem.js'
import { isGenerated } from '../core/emit/header.js'
import { isManifest } from '../core/sources/manifest.js'
import { placeOf, type SourceFile } from '../core/text/source-file.js'
import { readYaml } from '../core/yaml/read.js'
import { entriesOf, get, nameOf, omit, type Node } from '../core/yaml/tree.js'
import { inTemporaryFolder } from '../git/git.js'
import { Downloads } from '../remote/downloads.js'
import { releaseAmong } from '../remote/releases.js'
import type { SourceReader } from '../workspace/files/source-reader.js'
import type { SourceSelection } from '../workspace/find/selection.js'
import { workflowFilesIn } from '../workspace/load/dead-workflows.js'
import { load, type LoadedSource } from '../workspace/load/load.js'
import { effectOf, type OwnEffect } from '../workspace/operations/preview-one.js'
import { detached } from './effects.js'
import { isInLibrary, type LibraryName } from './find/library-name.js'
import { findMembers } from './find/members.js'
import { usesOfLibrary } from './read/library-use.js'
import { visitAll, type OrganizationOptions, type Visit } from './visit.js'

/** How one repository uses the library. */
export interface Surveyed {
  /** The tag, branch or commit that it follows. */
  readonly ref: string | undefined
  /** The commit that its copies came from. Absent before its first `update`. */
  readonly commit: string | undefined
  /** The tag of that commit, where the server was asked and has one. */
  readonly release?: string
  /** The names of the workflows that its sources list, those that it turns down included. */
  readonly workflows: readonly string[]
  readonly handWritten: readonly string[]
  readonly overrides: readonly (Omit<Override, 'at'> & { readonly place: string })[]
  /** The errors in its sources. */
  readonly effects: readonly OwnEffect[]
}

const treeOf = (file: SourceFile | undefined): Node | undefined =>
  file && silently(() => readYaml(file, IGNORE_PROBLEMS))?.root

/** A manifest is read as it is written, so that one whose library has not been fetched yet can be surveyed too. */
function readSource(
  loaded: LoadedSource,
  reader: SourceReader
): { workflows: string[]; overrides: Override[] } {
  const root = treeOf(silently(() => reader.read(loaded.source.configuration)))
  if (root?.kind !== 'mapping') return { workflows: [], overrides: [] }
  if (isManifest(root)) {
    const entries = [
      ...(loaded.manifest?.listed.map(({ entry }) => entry) ?? []),
      ...entriesOf(get(root, 'workflows'))
    ]
    return { workflows: entries.map(nameOf), overrides: overridesOfManifest(root) }
  }
  const { layout, sources } = loaded.workflows[0]?.result ?? {}
  const name = path.posix.basename(layout?.output?.path ?? loaded.source.configuration.path)
  const own = [omit(root, 'extends', 'packages', 'stages'), treeOf(sources?.project?.file)]
  return { workflows: [name], overrides: own.flatMap(keys => overridesOfKeys(keys, name)) }
}

function surveyOne(
  library: LibraryName,
  selection: SourceSelection,
  reader: SourceReader
): Surveyed | undefined {
  const uses = usesOfLibrary(library, selection, reader)
  const [first] = uses
  if (!first) return undefined
  const loaded = uses.map(({ source }) => load(source, { selection, reader }))
  const read = loaded.map(one => readSource(one, reader))
  const locked = loaded.flatMap(({ remotes }) => silently(() => remotes.storedLock())?.packages ?? [])
  // Files that are not fetched yet are what a rollout brings, and show as a missing commit.
  const errors = loaded
    .flatMap(({ problems, workflows }) => [...problems, ...workflows.flatMap(one => one.problems)])
    .filter(problem => isFatal(problem) && problem.code !== 'not-fetched')
  return {
    ref: first.ref,
    commit: locked.find(file => isInLibrary(library, file) && file.ref === first.ref)?.commit,
    workflows: [...new Set(read.flatMap(({ workflows }) => workflows))],
    handWritten: workflowFilesIn(first.source.root, reader).flatMap(file =>
      isGenerated(file.text) ? [] : path.posix.basename(file.path)
    ),
    overrides: read.flatMap(({ overrides }) =>
      overrides.map(({ at, ...override }) => ({ ...override, place: placeOf(at) }))
    ),
    effects: judge(errors).map(error => effectOf(error, 'error'))
  }
}

/** The library's tags with their commits. A survey is of use without them, so a refusal gives none. */
const tagsOf = ({ github, library }: OrganizationOptions): Promise<Map<string, string>> =>
  inTemporaryFolder(folder =>
    new Downloads(github.server, folder).fetcher.commitsOfTags({ repository: library.repository, ref: '' })
  ).catch((error: unknown) => {
    if (error instanceof Refusal) return new Map<string, string>()
    throw error
  })

/** Who uses the library, at which release, and with which changes. It writes nothing, and with checkouts uses no network. */
export async function survey(options: OrganizationOptions): Promise<Visit<Surveyed>[]> {
  const visits = await visitAll(await findMembers(options, options.github), options, {
    doing: 'Reading',
    read: async copy =>
      detached(await copy.read(reader => surveyOne(options.library, copy.selection, reader)))
  })
  if (options.org === undefined || visits.every(({ found }) => !found?.commit)) return visits
  const tags = [...(await tagsOf(options))]
  return visits.map(({ found, ...visit }) => {
    const release = releaseAmong(tags.flatMap(([tag, commit]) => (commit === found?.commit ? tag : [])))
    return { ...visit, found: found && { ...found, release } }
  })
}
