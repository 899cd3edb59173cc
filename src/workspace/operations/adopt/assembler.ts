import path from 'node:path'
import { assemble } from '../../../core/assemble/assemble.js'
import { matchersOf } from '../../../core/assemble/expand/change-matchers.js'
import type { Assembler, BaseFile } from '../../../core/derive/adopt/fit.js'
import { collect, isFatal } from '../../../core/diagnostics/problem.js'
import { withOwnRefs } from '../../../core/emit/own-refs.js'
import type { ListedWorkflow, Manifest } from '../../../core/sources/manifest.js'
import type { RemotePackage } from '../../../core/sources/remote.js'
import { withRepositoryName } from '../../../core/sources/repository-name.js'
import { isPresent } from '../../../core/text/collections.js'
import type { SourceFile } from '../../../core/text/source-file.js'
import { NO_FILES } from '../../../core/workflow/local.js'
import { entry, get, isNull, mapping, nameOf, scalar, set, type Node } from '../../../core/yaml/tree.js'
import { placeIn, type Place } from '../../files/repository.js'
import { SourceReader } from '../../files/source-reader.js'
import { everythingIn } from '../../find/selection.js'
import { loadWorkflow } from '../../load/load-workflow.js'
import { Opener } from '../../load/opener.js'
import { Remotes } from '../../store/remotes.js'
import type { LibraryFolder } from '../library.js'
import type { Adopter } from './adopter.js'

/** While entries are fitted, bases are looked for in this made-up repository, whatever `from` will say. */
const DRAFTS = 'drafts/drafts'

/** Where a source of the repository's own is written. */
export const placeOfOwnSource = (root: string, { name }: BaseFile): Place =>
  placeIn(root, path.join(root, name))

/** The value that a manifest and its presets give to an input, for the entry of one name. The highest wins. */
function givenValue(manifest: Manifest, input: string, beneath: ListedWorkflow['beneath']): Node | undefined {
  const layers = manifest.presets.flatMap(preset => [
    mapping(preset.given),
    ...beneath.filter(one => one.preset === preset).map(one => get(one.entry.value, 'with'))
  ])
  return [...layers, mapping(manifest.given)].map(values => get(values, input)).findLast(isPresent)
}

/** Assembles entries as a checkout's manifest would, with the library's folder in place of its copies. */
export function assemblerFor(
  { source, fullName, manifest: loaded }: Adopter,
  library: LibraryFolder
): Assembler {
  const { folder } = library.named
  const manifest = {
    ...loaded,
    library: { ...library.named, revision: { repository: DRAFTS, ref: 'draft' } }
  }
  let current: BaseFile | undefined
  const standIn = (remote: RemotePackage): SourceFile | undefined => {
    const name = path.posix.relative(`/${folder}`, `/${remote.path}`)
    if (remote.repository !== DRAFTS) return library.standIn(remote)
    return current?.origin === 'new' && current.name === name ? current.file : library.read(name)
  }
  const options = { selection: everythingIn(source.root, 'cli'), reader: new SourceReader(), standIn }
  const remotes = new Remotes(source, [], false, options)
  const beneathOf = ({ origin }: BaseFile, name: string): ListedWorkflow['beneath'] =>
    (origin === 'preset' ? manifest.listed.find(one => nameOf(one.entry) === name)?.beneath : undefined) ?? []
  return {
    changesFor: name =>
      manifest.changes.all.filter(change => matchersOf(change).workflow(name)).map(change => change.name),
    valueOf(input, base, name) {
      const given = givenValue(manifest, input.name, beneathOf(base, name))
      const value = given && !isNull(given) ? given : input.default?.value
      return value && fullName !== undefined
        ? get(withRepositoryName(mapping([entry('value', value)]), scalar(fullName)), 'value')
        : value
    },
    assemble(base, name, { keys, declined }) {
      current = base
      const all = manifest.changes.all.filter(change => !declined.includes(change.name))
      const listed = {
        manifest: declined.length > 0 ? { ...manifest, changes: { ...manifest.changes, all } } : manifest,
        isFromPreset: false,
        beneath: beneathOf(base, name),
        entry: entry(name, base.origin === 'preset' ? keys : set(keys, 'extends', scalar(base.name)))
      }
      const reader =
        base.origin === 'repository'
          ? options.reader.withDrafts([{ place: placeOfOwnSource(source.root, base), file: base.file }])
          : options.reader
      const { problems, result } = collect(report => {
        const opened = { remotes, presets: new Opener(source.root, remotes, reader) }
        const { sources } = loadWorkflow(
          source,
          manifest.file,
          listed,
          opened,
          { ...options, reader },
          report
        )
        return sources && assemble(sources, NO_FILES, report)
      })
      if (!result) return undefined
      const { jobs, overrides } = withOwnRefs(result)
      return {
        pipeline: { ...result, jobs },
        fromRoot: overrides.filter(({ entry: { key } }) => key.span.file === manifest.file),
        isSound: !problems.some(isFatal)
      }
    }
  }
}
