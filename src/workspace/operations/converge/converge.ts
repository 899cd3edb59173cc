// A plan that is made with two releases of the library in view: the stored one, and the one that comes. That pair tells
// what the repository holds back, and how `--fix` can make its manifest keep up.
import { actionEntryNotes } from '../../../core/changes/actions.js'
import { hasOwnSay, libraryChanges } from '../../../core/changes/library/compare.js'
import { haveSameLibrary } from '../../../core/changes/library/views.js'
import type { Code } from '../../../core/diagnostics/codes.js'
import { hasErrors, type Diagnostic } from '../../../core/diagnostics/diagnostic.js'
import { IGNORE_PROBLEMS, silently } from '../../../core/diagnostics/problem.js'
import type { LockedFile } from '../../../core/sources/lock.js'
import { lazily, memoized, uniqueBy } from '../../../core/text/collections.js'
import { phrase, phraseText } from '../../../core/text/phrase.js'
import { isWorkflowName } from '../../../core/workflow/root.js'
import { repositoryOfRemotes } from '../../files/remote-name.js'
import { relativePath } from '../../files/repository.js'
import type { SourceReader } from '../../files/source-reader.js'
import { findRootSources } from '../../find/root-sources.js'
import { switchName, type Front, type SourceSelection } from '../../find/selection.js'
import { load, localFilesOf, type LoadedSource } from '../../load/load.js'
import { readerAtHead } from '../../plan/at-head.js'
import { makePlan } from '../../plan/make-plan.js'
import type { PlanOptions } from '../../plan/options.js'
import { emptyPlan, withEditedSources, type Plan, type PlannedSource } from '../../plan/plan.js'
import { provenanceIn } from '../../store/store-changes.js'
import { NOTHING_FIXED, repaired, tidied, type Fixed } from './fix.js'

export interface ConvergeOptions extends PlanOptions {
  /** Mend the manifest where it has fallen behind the library. */
  readonly fix?: boolean
  /** The repository with the library's earlier release. During `update` and `preview`, that is what is stored. */
  readonly formerReader?: SourceReader
  /** The repository's `<owner>/<name>`, if the caller knows it. Otherwise its remotes tell. */
  readonly repository?: string
  /** Also work out the changes that arrive, and not only those that are held back. */
  readonly hasReach?: boolean
}

/** The errors that `--fix` may be able to mend. */
const MENDABLE: readonly Code[] = [
  'unknown-target',
  'unknown-job',
  'unknown-step',
  'invalid-input',
  'missing-repository',
  'no-match',
  'remote-missing'
]

/** Each round of tidying takes a plan or more. */
const MOST_TIDYINGS = 3

/** The sources with the library as it is stored. Someone may have raised the ref in `from` since, by hand or by a bot. */
export function loadFormer(selection: SourceSelection, reader: SourceReader | undefined): LoadedSource[] {
  const found = reader && silently(() => findRootSources(selection, reader, IGNORE_PROBLEMS))
  return reader && found
    ? found.map(source => load(source, { selection, reader, prefersLockedRefs: true }))
    : []
}

/** Whether a manifest's remote files may differ from those that its stored lock has. */
function hasMoved({ lock, store }: PlannedSource, options: ConvergeOptions): boolean {
  if (options.standIn) return true
  if (lock.packages.length === 0) return false
  const place = { path: relativePath(store.root, store.lock), real: store.lock }
  const before = provenanceIn(silently(() => options.formerReader?.read(place)))
  const hashes = (files: readonly LockedFile[]): string =>
    files
      .map(({ sha256 }) => sha256)
      .sort()
      .join()
  return before.length > 0 && hashes(before) !== hashes(lock.packages)
}

/** Adds to each workflow what the library's release changes in it, and reports what does not arrive. */
export function withLibraryChanges(
  plan: Plan,
  options: ConvergeOptions,
  former = lazily(() => loadFormer(options.selection, options.formerReader))
): Plan {
  const isMoved = memoized((owner: PlannedSource) => hasMoved(owner, options))
  const formerByOutput = lazily(
    () =>
      new Map(
        former().flatMap(({ workflows }) =>
          workflows.map(({ result }) => [result?.layout?.output?.real, result?.sources])
        )
      )
  )
  const workflows = plan.workflows.map(planned => {
    const { given, owner, output } = planned
    if (!options.formerReader || !(options.hasReach === true || hasOwnSay(given)) || !isMoved(owner))
      return planned
    const old = formerByOutput().get(output.real)
    const isSame = !old?.isComplete || haveSameLibrary(old, given)
    return { ...planned, libraryChanges: isSame ? [] : libraryChanges(old, given) }
  })
  return { ...plan, workflows }
}

/** What `update` says of each manifest's `actions`. */
function withActionNotes(plan: Plan): Plan {
  const notes = plan.sources.flatMap(owner => {
    const own = plan.workflows.filter(planned => planned.owner === owner)
    const moved = own.flatMap(({ libraryChanges: changes }) =>
      changes.flatMap(({ action }) => action?.toLowerCase() ?? [])
    )
    return actionEntryNotes(own, new Set(moved)).map(text => ({ text, owner }))
  })
  return { ...plan, notes: [...plan.notes, ...notes] }
}

const isAmong = (diagnostics: readonly Diagnostic[], { code, message }: Diagnostic): boolean =>
  diagnostics.some(other => other.code === code && other.message === message)

/** Says of each error that `--fix` would mend that it would. */
function withFixHints(plan: Plan, mended: Plan, front: Front): Plan {
  const diagnostics = plan.diagnostics.map(one =>
    one.level === 'error' && MENDABLE.includes(one.code) && !isAmong(mended.diagnostics, one)
      ? {
          ...one,
          hint: `${one.hint.replace(/[^?]$/, '$&.')} To have this mended, add ${switchName(front, 'fix')} and run again`
        }
      : one
  )
  return { ...plan, diagnostics }
}

function withFixes(plan: Plan, { drafts, done }: Fixed): Plan {
  const notes = uniqueBy(done, what => phraseText(what)).map(what => ({ text: phrase`The fix ${what}.` }))
  return hasErrors(plan.diagnostics)
    ? plan
    : { ...withEditedSources(plan, drafts), notes: [...notes, ...plan.notes] }
}

/** Makes a plan, with the manifest mended if that is asked for, and with what the library's release changes. */
export function planConverging(options: ConvergeOptions): Plan {
  const former = lazily(() => loadFormer(options.selection, options.formerReader))
  const fixOptions = {
    ...options,
    former,
    repositoryOf: (root: string) => options.repository ?? repositoryOfRemotes(root)
  }
  const planWith = ({ drafts }: Fixed, strict = options.strict): Plan =>
    makePlan({ ...options, strict, reader: options.reader.withDrafts(drafts) })
  const finished = (plan: Plan): Plan => {
    const compared = withLibraryChanges(plan, options, former)
    return options.upstream ? withActionNotes(compared) : compared
  }

  const plain = planWith(NOTHING_FIXED, options.strict && !options.fix)
  const isMendable = plain.diagnostics.some(
    ({ level, code, at }) => level === 'error' && MENDABLE.includes(code) && typeof at === 'object'
  )
  if (!options.fix && !isMendable) return finished(plain)
  if (options.fix && plain.sources.length === 0 && !hasErrors(plain.diagnostics)) return plain

  const mayNeedRepair =
    isMendable ||
    plain.diagnostics.some(({ code }) => code === 'nothing-to-remove') ||
    plain.sources.some(({ manifest }) => manifest?.everywhere)
  const repairs = mayNeedRepair ? repaired(fixOptions) : NOTHING_FIXED
  const mended = repairs === NOTHING_FIXED ? plain : planWith(repairs, false)
  if (!options.fix) return withFixHints(plain, mended, options.selection.front)
  // The lines of an error must be those of the file on disk, which stays as it is.
  const remaining = plain.diagnostics.filter(one => isAmong(mended.diagnostics, one))
  if (hasErrors(mended.diagnostics)) return hasErrors(remaining) ? emptyPlan(remaining) : mended

  // One removal can uncover another, as when an entry and the root both have a value that is spent.
  let [fixed, plan] = [repairs, mended]
  for (let round = 0; round < MOST_TIDYINGS; round++) {
    const next = tidied(fixed, plan, fixOptions)
    if (next === fixed) break
    fixed = next
    plan = planWith(fixed, false)
  }
  return withFixes(finished(options.strict ? planWith(fixed) : plan), fixed)
}

/**
 * The options with the repository as it is stored for the library's earlier release. A local library has no stored copy,
 * so for `--fix` git's HEAD shows what it was before an edit.
 */
export async function withFormerLibrary(options: ConvergeOptions): Promise<ConvergeOptions> {
  const { selection, reader, fix } = options
  const loaded = fix ? loadFormer(selection, reader) : []
  const own = new Set(loaded.map(({ source }) => source.configuration.real))
  const places = loaded
    .flatMap(localFilesOf)
    .filter(({ real, path }) => !own.has(real) && isWorkflowName(path))
  return { ...options, formerReader: await readerAtHead(reader, places) }
}
