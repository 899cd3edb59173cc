import { withPresets } from '../../../core/assemble/expand/presets.js'
import { FORMAT_VERSION, withEntries, withHead } from '../../../core/derive/adopt/manifest.js'
import { sourceText } from '../../../core/derive/import/draft.js'
import { DISABLING } from '../../../core/derive/patch/job.js'
import {
  collect,
  IGNORE_PROBLEMS,
  isFatal,
  Refusal,
  type Problem
} from '../../../core/diagnostics/problem.js'
import { readManifest, type Library, type Manifest } from '../../../core/sources/manifest.js'
import { revisionKey } from '../../../core/sources/remote.js'
import { readYaml } from '../../../core/yaml/read.js'
import { entry, find, mapping, nameOf, scalar, textOf, type Mapping } from '../../../core/yaml/tree.js'
import { draftOfBytes, withTree, type Draft } from '../../files/drafts.js'
import { SourceReader } from '../../files/source-reader.js'
import { pathBasesOfPreset } from '../../find/path-bases.js'
import { everythingIn } from '../../find/selection.js'
import { Opener } from '../../load/opener.js'
import { Remotes } from '../../store/remotes.js'
import type { LibraryFolder } from '../library.js'
import { reasonFrom, type LeftAlone, type SurveyedCheckout } from './survey.js'
import { faultIn, trialPlan, workflowsOf } from './trial.js'

/** A checkout, with what its manifest says before any workflow is added. */
export interface Adopter extends SurveyedCheckout {
  /** Laid over its presets. It lists only their workflows. */
  readonly manifest: Manifest
  /** Whether its `from` is the library, so that a bare name leads there. */
  readonly isOfLibrary: boolean
  /** Whether `adopt` gives its manifest an `extends`. */
  readonly takesPreset: boolean
}

/** A checkout's manifest with its `repository` and this preset, and then changed. */
export function manifestDraft(
  { source, existing, fullName }: SurveyedCheckout,
  { named }: LibraryFolder,
  preset: string | undefined,
  change: (root: Mapping) => Mapping = root => root
): Draft {
  const changed = (root: Mapping): Mapping => change(withHead(root, fullName, preset))
  if (existing) return withTree(existing.draft, changed)
  const empty = mapping([entry('version', FORMAT_VERSION), entry('from', scalar(textOf(named.at)))])
  return draftOfBytes(source.configuration, Buffer.from(sourceText('manifest', changed(empty))))
}

/** Reads a manifest and its presets, but not its own entries. */
function withPresetsOnly(
  { source }: SurveyedCheckout,
  { file }: Draft,
  library: LibraryFolder
): Manifest | Problem {
  const reader = new SourceReader()
  const options = { selection: everythingIn(source.root, 'cli'), reader, standIn: library.standIn }
  const { problems, result } = collect(report => {
    const opener = new Opener(source.root, new Remotes(source, [], false, options), reader)
    const own = readManifest(file, report)
    return (
      own &&
      withPresets(
        { ...own, workflows: [] },
        named => opener.base(named, pathBasesOfPreset(source.root, own), 'preset'),
        report
      )
    )
  })
  return (
    result ??
    problems.find(isFatal) ?? { code: 'remote-missing', message: 'its preset is not copied in', hint: '' }
  )
}

const keyOfLibrary = (one: Library | undefined): string =>
  `${one?.revision ? revisionKey(one.revision) : ''} ${one?.folder}`

/** The preset's workflows that a manifest has no entry for. */
export const unlistedIn = ({ existing }: SurveyedCheckout, offered: readonly string[]): string[] =>
  offered.filter(name => !existing?.manifest.workflows.some(one => nameOf(one) === name))

export const offeredBy = ({ listed }: Manifest): string[] => listed.map(({ entry: one }) => nameOf(one))

/** Whether the workflows that a manifest gives today stay the same once it extends a preset. */
function keepsWorkflows(
  checkout: SurveyedCheckout,
  library: LibraryFolder,
  preset: string,
  manifest: Manifest
): boolean {
  if (!checkout.existing) return true
  const declined = unlistedIn(checkout, offeredBy(manifest))
  const before = trialPlan(checkout, library, [checkout.existing.draft])
  const after = trialPlan(checkout, library, [
    manifestDraft(checkout, library, preset, root =>
      withEntries(
        root,
        'workflows',
        declined.map(name => entry(name, DISABLING))
      )
    )
  ])
  return faultIn(after, workflowsOf(before)) === undefined
}

/**
 * Decides whether a checkout's manifest can extend the library's preset, and reads it accordingly.
 * @param preset The one that the library has. A new one only lists workflows, so it can be added later.
 */
export function adopterFor(
  checkout: SurveyedCheckout,
  library: LibraryFolder,
  preset: string | undefined,
  leave: (left: LeftAlone) => void
): Adopter | undefined {
  const { existing, name: repository } = checkout
  const isOfLibrary = !existing || keyOfLibrary(existing.manifest.library) === keyOfLibrary(library.named)
  const takesPreset =
    isOfLibrary && !find(existing && readYaml(existing.draft.file, IGNORE_PROBLEMS)?.root, 'extends')
  const manifest = withPresetsOnly(
    checkout,
    manifestDraft(checkout, library, takesPreset ? preset : undefined),
    library
  )
  if ('code' in manifest) {
    // A new manifest has nothing that could be wrong, so the fault is the preset's.
    if (!existing) throw new Refusal(manifest)
    leave({ repository, reason: `its manifest cannot be used: ${reasonFrom(manifest)}` })
    return undefined
  }
  if (!takesPreset || preset === undefined || keepsWorkflows(checkout, library, preset, manifest))
    return { ...checkout, manifest, isOfLibrary, takesPreset }
  leave({
    repository,
    reason: `its manifest does not extend ${preset}, which would change the workflows that it has`
  })
  const plain = adopterFor(checkout, library, undefined, leave)
  return plain && { ...plain, takesPreset: false }
}
