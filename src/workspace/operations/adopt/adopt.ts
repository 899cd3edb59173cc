import path from 'node:path'
import type { Adoption } from '../../../core/derive/adopt/adoption.js'
import { freeName } from '../../../core/derive/adopt/file-names.js'
import { planAdoption } from '../../../core/derive/adopt/plan.js'
import { PRESET, presetFor, usualWorkflowsOf } from '../../../core/derive/adopt/preset.js'
import { sourceText } from '../../../core/derive/import/draft.js'
import { judge, type Diagnostic } from '../../../core/diagnostics/diagnostic.js'
import { noting, usage } from '../../../core/diagnostics/problem.js'
import { parseLibrary } from '../../../core/sources/manifest.js'
import { groupBy } from '../../../core/text/collections.js'
import { byCodePoint, quote } from '../../../core/text/text.js'
import { scalar, textOf, type Mapping } from '../../../core/yaml/tree.js'
import { namesIn } from '../../files/disk.js'
import { draftOfBytes, type Draft } from '../../files/drafts.js'
import { relativePath } from '../../files/repository.js'
import { writeAll } from '../../files/write.js'
import { checkoutsAt, type Checkout, type Progress } from '../checkouts.js'
import { LibraryFolder } from '../library.js'
import { adopterFor, unlistedIn, type Adopter } from './adopter.js'
import { filesOfLibrary } from './library-files.js'
import { planningFor } from './planning.js'
import { settle, type LibraryDraft, type Settlement } from './settle.js'
import { survey, type LeftAlone } from './survey.js'

interface AdoptOptions {
  readonly checkouts: readonly string[]
  readonly library: string
  readonly from: string
  readonly cwd: string
  readonly isDryRun: boolean
  /** `--all` */
  readonly takesAll: boolean
  readonly onProgress: Progress
}

export interface AdoptionResult {
  readonly diagnostics: readonly Diagnostic[]
  readonly library: LibraryFolder
  readonly kept: readonly LeftAlone[]
  /** One for each checkout that has a manifest afterwards. */
  readonly settlements: readonly Settlement[]
  /** The new bases. */
  readonly bases: readonly Draft[]
  /** `draft` is set if it is new. There is none if nothing is written. */
  readonly preset?: { readonly name: string; readonly draft?: Draft }
  /** All that is written. Paths are from the working directory. */
  readonly files: readonly Draft[]
}

/** The library with the new bases, and with a new preset if it has none. It then reads these as if they were written. */
function draftLibrary(
  library: LibraryFolder,
  found: string | undefined,
  adopters: readonly Adopter[],
  adoptions: readonly Adoption[]
): LibraryDraft {
  const isListed = (name: string): boolean => adopters.some(one => unlistedIn(one, [name]).length === 0)
  const usual = found === undefined ? usualWorkflowsOf(adoptions, adopters.length, isListed) : undefined
  const preset = found ?? freeName(PRESET, [], namesIn(library.folder))
  const texts = new Map(
    adoptions.filter(({ base }) => base.origin === 'new').map(({ base }) => [base.name, base.file.text])
  )
  if (usual) texts.set(preset, sourceText('preset', presetFor(usual)))
  const drafts = [...texts].map(([name, text]) => {
    const draft = draftOfBytes(library.placeOf(name), Buffer.from(text))
    library.add(name, draft.file)
    return draft
  })
  return { library, preset, usual, drafts }
}

/** The manifest, if it changes, and the new sources of one checkout. */
export function filesOfCheckout({ checkout, manifest, sources }: Settlement): Draft[] {
  const isSame = manifest.file.text === checkout.existing?.draft.file.text
  return isSame ? [] : [manifest, ...sources]
}

function refuseOtherFolders(checkouts: readonly Checkout[], { named, folder }: LibraryFolder): void {
  const stray = named.revision
    ? undefined
    : checkouts.find(({ root }) => path.join(root, named.folder) !== folder)
  if (stray)
    throw usage(
      `in ${quote(stray.name)}, ${quote(textOf(named.at))} is not the folder that --library names`,
      'for a library in a repository of its own, write --from <owner>/<repo>[/<folder>]@<ref>'
    )
}

/** From checkouts to a library and a manifest each. It touches no workflow, and writes all or nothing. */
export function adopt({
  checkouts: typed,
  isDryRun,
  takesAll,
  onProgress,
  cwd,
  ...options
}: AdoptOptions): AdoptionResult {
  const library = new LibraryFolder(options.library, parseLibrary(scalar(options.from)), cwd)
  const { problems, note } = noting()
  const checkouts = checkoutsAt(typed, cwd, note)
  const kept: LeftAlone[] = []
  const nothing = { diagnostics: judge(problems), library, kept, settlements: [], bases: [], files: [] }
  if (problems.length > 0) return nothing
  refuseOtherFolders(checkouts, library)

  const leave = (left: LeftAlone): void => void kept.push(left)
  const found = filesOfLibrary(library, leave)
  const known = new Map<string, Mapping>()
  const adopters = checkouts.flatMap((checkout, at) => {
    onProgress('Reading', at, checkouts.length)
    const surveyed = survey(checkout, library.named, known, leave)
    return (surveyed && adopterFor(surveyed, library, found.preset, leave)) ?? []
  })
  const members = adopters.flatMap(one => one.members)
  const planned = planAdoption(members, {
    ...planningFor(adopters, library, found, takesAll),
    onProgress: done => onProgress('Finding bases', done, members.length)
  })
  for (const { member, reason } of planned.kept)
    leave({ repository: member.repository, workflow: member.name, reason, isUnshared: !takesAll })

  const draft = draftLibrary(library, found.preset, adopters, planned.adoptions)
  const byRepository = groupBy(planned.adoptions, ({ member }) => member.repository)
  const settlements = adopters.flatMap((checkout, at) => {
    onProgress('Checking', at, adopters.length)
    return settle(checkout, byRepository.get(checkout.name) ?? [], draft, leave) ?? []
  })
  kept.sort(
    (a, b) => byCodePoint(a.repository, b.repository) || byCodePoint(a.workflow ?? '', b.workflow ?? '')
  )
  const adoptions = settlements.flatMap(one => one.adoptions)
  if (adoptions.length === 0 && found.preset === undefined) return nothing

  const draftsOf = (...names: string[]): Draft[] =>
    draft.drafts.filter(({ place }) => names.includes(path.basename(place.real)))
  const used = new Set([...adoptions.map(({ base }) => base), ...(draft.usual?.values() ?? [])])
  const bases = draftsOf(...[...used].map(({ name }) => name))
  const [presetDraft] = draftsOf(draft.preset)
  const files = [...bases, ...draftsOf(draft.preset), ...settlements.flatMap(filesOfCheckout)].map(one => ({
    ...one,
    place: { ...one.place, path: relativePath(cwd, one.place.real) }
  }))
  if (!isDryRun) writeAll(files)
  return { ...nothing, settlements, bases, files, preset: { name: draft.preset, draft: presetDraft } }
}
