import path from 'node:path'
import type { Adoption } from '../../../core/derive/adopt/adoption.js'
import { Fitter, type BaseFile } from '../../../core/derive/adopt/fit.js'
import { manifestEntry, manifestFor } from '../../../core/derive/adopt/manifest.js'
import { planAdoption } from '../../../core/derive/adopt/plan.js'
import { sourceText } from '../../../core/derive/import/draft.js'
import { isSameWorkflow } from '../../../core/derive/patch/measure.js'
import { judge, type Diagnostic } from '../../../core/diagnostics/diagnostic.js'
import { collect, noting, silently, usage } from '../../../core/diagnostics/problem.js'
import { parseLibrary, type Library } from '../../../core/sources/manifest.js'
import { remoteText, revisionKey } from '../../../core/sources/remote.js'
import { groupBy, memoized } from '../../../core/text/collections.js'
import { byCodePoint, quote } from '../../../core/text/text.js'
import { isWorkflowName } from '../../../core/workflow/root.js'
import { readYaml } from '../../../core/yaml/read.js'
import {
  asMapping,
  BLANK,
  find,
  get,
  mapping,
  scalar,
  set,
  textOf,
  type Mapping
} from '../../../core/yaml/tree.js'
import { namesIn } from '../../files/disk.js'
import { draftOfBytes, withTree, type Draft } from '../../files/drafts.js'
import { placeIn, relativePath } from '../../files/repository.js'
import { SourceReader } from '../../files/source-reader.js'
import { writeAll } from '../../files/write.js'
import { everythingIn } from '../../find/selection.js'
import { makePlan } from '../../plan/make-plan.js'
import { checkoutsAt, type Checkout, type Progress } from '../checkouts.js'
import { LibraryFolder } from '../library.js'
import { assemblerFor } from './assembler.js'
import { reasonFrom, survey, type LeftAlone, type SurveyedCheckout } from './survey.js'

interface AdoptOptions {
  readonly checkouts: readonly string[]
  readonly library: string
  readonly from: string
  readonly cwd: string
  readonly isDryRun: boolean
  readonly onProgress: Progress
}

export interface AdoptionResult {
  readonly diagnostics: readonly Diagnostic[]
  readonly library: LibraryFolder
  readonly adoptions: readonly Adoption[]
  readonly kept: readonly LeftAlone[]
  /** The new bases, and the manifests. Paths are from the working directory. */
  readonly bases: readonly Draft[]
  readonly manifests: readonly (Draft & { readonly checkout: SurveyedCheckout })[]
}

/** The files of the library that are bases. One that is a package, or something else, is passed over. */
function basesIn(library: LibraryFolder, leave: (left: LeftAlone) => void): BaseFile[] {
  return namesIn(library.folder)
    .filter(name => isWorkflowName(name) && !name.startsWith('.'))
    .flatMap(name => {
      const file = silently(() => library.read(name))
      const { problems, result: root } = collect(report => file && readYaml(file, report)?.root)
      if (problems[0])
        leave({
          repository: 'the library',
          workflow: name,
          reason: `it cannot serve as a base: ${reasonFrom(problems[0])}`
        })
      return file && (find(root, 'on') ?? find(root, 'extends')) ? { name, file } : []
    })
}

const basesUsedBy = (adoptions: readonly Adoption[]): Set<BaseFile> =>
  new Set(adoptions.flatMap(({ base }) => (base.under ? [base.under, base] : [base])))

function manifestDraft(
  { source, existing }: SurveyedCheckout,
  adoptions: readonly Adoption[],
  { named }: LibraryFolder
): Draft {
  if (!existing)
    return draftOfBytes(
      source.configuration,
      Buffer.from(sourceText('manifest', manifestFor(textOf(named.at), adoptions)))
    )
  const own = existing.manifest.library
  const keyOfLibrary = (one: Library | undefined): string =>
    `${one?.revision ? revisionKey(one.revision) : ''} ${one?.folder}`
  const nameOfBase = ({ base, member }: Adoption): string | undefined => {
    if (keyOfLibrary(own) === keyOfLibrary(named)) return base.name === member.name ? undefined : base.name
    const inside = path.posix.join(named.folder, base.name)
    return named.revision ? remoteText({ ...named.revision, path: inside }) : `./${inside}`
  }
  return withTree(existing.draft, root => {
    const old = asMapping(get(root, 'workflows')) ?? mapping([])
    return set(root, 'workflows', {
      ...old,
      flow: false,
      entries: [...old.entries, ...adoptions.map(one => manifestEntry(one, nameOfBase(one)))]
    })
  })
}

/** Assembles a manifest from its text as `update` will, and gives the workflows that do not come out as they are. */
function faultsIn(
  checkout: SurveyedCheckout,
  manifest: Draft,
  adoptions: readonly Adoption[],
  library: LibraryFolder,
  bases: readonly Draft[]
): string | undefined {
  const reader = new SourceReader().withDrafts([
    manifest,
    ...(library.named.revision
      ? []
      : bases.map(({ place, content }) => draftOfBytes(placeIn(checkout.root, place.real), content)))
  ])
  const selection = { ...everythingIn(checkout.root, 'cli'), conf: [checkout.source.configuration.real] }
  const plan = makePlan({ selection, reader, strict: false, standIn: library.standIn })
  const byName = new Map(plan.workflows.map(one => [path.posix.basename(one.output.path), one.workflow]))
  const error = plan.diagnostics.find(({ level }) => level === 'error')
  if (error) return error.message
  return adoptions.every(({ member }) => isSameWorkflow(byName.get(member.name) ?? BLANK, member.workflow))
    ? undefined
    : 'the result would differ'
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
  onProgress,
  cwd,
  ...options
}: AdoptOptions): AdoptionResult {
  const library = new LibraryFolder(options.library, parseLibrary(scalar(options.from)), cwd)
  const { problems, note } = noting()
  const checkouts = checkoutsAt(typed, cwd, note)
  if (problems.length > 0)
    return { diagnostics: judge(problems), library, adoptions: [], kept: [], bases: [], manifests: [] }
  refuseOtherFolders(checkouts, library)

  const kept: LeftAlone[] = []
  const known = new Map<string, Mapping>()
  const surveyed = checkouts.flatMap((checkout, at) => {
    onProgress('Reading', at, checkouts.length)
    return survey(checkout, known, left => kept.push(left)) ?? []
  })
  const members = surveyed.flatMap(one => one.members)
  const existing = basesIn(library, left => kept.push(left))

  // Checkouts with no manifest yet all assemble alike.
  const [fresh] = surveyed.filter(one => !one.existing)
  const fitterOf = memoized((checkout: SurveyedCheckout) => new Fitter(assemblerFor(checkout, library)))
  const fitters = new Map(surveyed.map(one => [one.name, fitterOf(one.existing ? one : (fresh ?? one))]))
  const planned = planAdoption(members, {
    bases: existing,
    taken: namesIn(library.folder),
    fitterFor: ({ repository }) => fitters.get(repository),
    onProgress: done => onProgress('Finding bases', done, members.length)
  })
  for (const { member, reason } of planned.kept)
    kept.push({ repository: member.repository, workflow: member.name, reason })

  const drafts = new Map(
    [...basesUsedBy(planned.adoptions)]
      .filter(base => !existing.includes(base))
      .map(base => [base, draftOfBytes(library.placeOf(base.name), Buffer.from(base.file.text))])
  )
  for (const [{ name }, { file }] of drafts) library.add(name, file)
  const byRepository = groupBy(planned.adoptions, ({ member }) => member.repository)
  const settled = surveyed.map((checkout, at) => {
    onProgress('Checking', at, surveyed.length)
    const faultOfSome = (some: readonly Adoption[]): string | undefined =>
      faultsIn(checkout, manifestDraft(checkout, some, library), some, library, [...drafts.values()])
    const all: readonly Adoption[] = byRepository.get(checkout.name) ?? []
    // One workflow at fault must not cost the others their place.
    const adoptions =
      all.length === 0 || faultOfSome(all) === undefined
        ? all
        : all.reduce<Adoption[]>((sound, one) => {
            const fault = faultOfSome([...sound, one])
            if (fault !== undefined)
              kept.push({
                repository: checkout.name,
                workflow: one.member.name,
                reason: `it cannot be imported: ${fault}`
              })
            return fault === undefined ? [...sound, one] : sound
          }, [])
    return { checkout, adoptions }
  })

  const adoptions = settled.flatMap(one => one.adoptions)
  const used = basesUsedBy(adoptions)
  const bases = [...drafts].flatMap(([base, draft]) => (used.has(base) ? draft : []))
  // One with nothing to adopt gets a manifest too, so that the same commands work in every checkout.
  const manifests = settled
    .filter(one => one.adoptions.length > 0 || (!one.checkout.existing && adoptions.length > 0))
    .map(({ checkout, adoptions: own }) => {
      const { place, ...draft } = manifestDraft(checkout, own, library)
      return { ...draft, checkout, place: { ...place, path: relativePath(cwd, place.real) } }
    })
  if (!isDryRun) writeAll([...bases, ...manifests])
  kept.sort(
    (a, b) => byCodePoint(a.repository, b.repository) || byCodePoint(a.workflow ?? '', b.workflow ?? '')
  )
  return { diagnostics: [], library, adoptions, kept, bases, manifests }
}
