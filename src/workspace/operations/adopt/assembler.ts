import path from 'node:path'
import { assemble } from '../../../core/assemble/assemble.js'
import type { Assembler, BaseFile } from '../../../core/derive/adopt/fit.js'
import { collect, isFatal } from '../../../core/diagnostics/problem.js'
import { withOwnRefs } from '../../../core/emit/own-refs.js'
import { NOWHERE } from '../../../core/sources/everywhere.js'
import { NO_FILE_ENTRIES } from '../../../core/sources/file-entries.js'
import type { Manifest } from '../../../core/sources/manifest.js'
import type { RemotePackage } from '../../../core/sources/remote.js'
import { SourceFile } from '../../../core/text/source-file.js'
import { NO_FILES } from '../../../core/workflow/local.js'
import { entry, mapping, scalar, set } from '../../../core/yaml/tree.js'
import { SourceReader } from '../../files/source-reader.js'
import { MANIFEST } from '../../find/root-sources.js'
import { everythingIn } from '../../find/selection.js'
import { loadWorkflow } from '../../load/load-workflow.js'
import { Opener } from '../../load/opener.js'
import { Remotes } from '../../store/remotes.js'
import type { LibraryFolder } from '../library.js'
import type { SurveyedCheckout } from './survey.js'

/** While entries are fitted, bases are looked for here, whatever `from` will say. */
const DRAFTS = 'drafts/drafts'

const NO_MANIFEST: Manifest = {
  file: new SourceFile(MANIFEST, ''),
  library: undefined,
  given: [],
  fragments: [],
  settings: mapping([]),
  workflows: [],
  repository: undefined,
  extended: undefined,
  everywhere: undefined,
  files: undefined,
  presets: [],
  listed: [],
  changes: NOWHERE,
  copies: NO_FILE_ENTRIES
}

/** Assembles entries as a checkout's manifest would, with the library's folder in place of its copies. */
export function assemblerFor({ source, existing }: SurveyedCheckout, library: LibraryFolder): Assembler {
  const { folder } = library.named
  const manifest = {
    ...NO_MANIFEST,
    ...existing?.manifest,
    library: { ...library.named, revision: { repository: DRAFTS, ref: 'draft' } }
  }
  let current: BaseFile | undefined
  const standIn = (remote: RemotePackage): SourceFile | undefined => {
    const name = path.posix.relative(`/${folder}`, `/${remote.path}`)
    return remote.repository !== DRAFTS
      ? library.standIn(remote)
      : ([current, current?.under].find(base => base?.name === name)?.file ?? library.read(name))
  }
  const own = { selection: everythingIn(source.root, 'cli'), reader: new SourceReader(), standIn }
  const remotes = new Remotes(source, [], false, own)
  return {
    given: manifest.given,
    assemble(base, keys) {
      current = base
      const listed = {
        manifest,
        isFromPreset: false,
        beneath: [],
        entry: entry('draft.yml', set(keys, 'extends', scalar(base.name)))
      }
      const { problems, result } = collect(report => {
        const { sources } = loadWorkflow(
          source,
          manifest.file,
          listed,
          { remotes, presets: new Opener(source.root, remotes, own.reader) },
          own,
          report
        )
        return sources && assemble(sources, NO_FILES, report)
      })
      return (
        result && {
          pipeline: { ...result, jobs: withOwnRefs(result).jobs },
          isSound: !problems.some(isFatal)
        }
      )
    }
  }
}
