import path from 'node:path'
import { isRisky, type Change } from '../../core/changes/change.js'
import { isStale } from '../../core/changes/existing.js'
import type { LibraryChange } from '../../core/changes/library/library-change.js'
import type { Diagnostic, Level } from '../../core/diagnostics/diagnostic.js'
import type { Problem } from '../../core/diagnostics/problem.js'
import { groupBy, lazily } from '../../core/text/collections.js'
import { phraseText, type Phrase } from '../../core/text/phrase.js'
import { placeOf } from '../../core/text/source-file.js'
import { everythingIn } from '../find/selection.js'
import { changesOf, fileNewsOf, type FileNews } from '../plan/changes.js'
import { makePlan } from '../plan/make-plan.js'
import { removalsIn, type Plan, type PlannedFile, type PlannedWorkflow } from '../plan/plan.js'
import type { RemoteAccess } from '../store/remotes.js'
import { planConverging, type ConvergeOptions } from './converge/converge.js'
import type { LibraryFolder } from './library.js'

/** One error, warning or change that a release would bring to a repository. */
export interface OwnEffect {
  readonly level: Level | 'risky' | 'other' | 'already-broken' | 'unknown'
  /** A diagnostic's code, or a change's kind. */
  readonly kind: string
  readonly message: string
  /** A change's message, with the user's text kept apart. */
  readonly words?: Phrase
  readonly hint?: string
  /** The file name of the workflow that changes, in the library if it comes from there. */
  readonly workflow?: string
  readonly place?: string
}

/**
 * What the release would do to a repository. `already-broken` has errors with or without it, and `unknown` would need
 * a file of another repository that it has no copy of.
 */
export type RepositoryState = 'broken' | 'already-broken' | 'unknown' | 'changed' | 'same' | 'unrelated'

/** What a release would do to one repository. */
export interface RepositoryPreview {
  readonly state: RepositoryState
  readonly effects: readonly OwnEffect[]
  /** Each of the library's changes, by the file name of the base or the workflow that it is in. */
  readonly libraryChanges: readonly {
    readonly workflow: string
    readonly what: Phrase
    readonly fate: LibraryChange['fate']
    readonly place?: string
  }[]
  /** The sources that `--fix` would edit. */
  readonly fixed: readonly PlannedFile[]
  /** The workflows that would change. */
  readonly stale: readonly PlannedWorkflow[]
}

const shortPlaceOf = (at: Problem['at']): string | undefined =>
  typeof at === 'object' ? (at.file.path ? placeOf(at) : undefined) : at

export const effectOf = ({ code, message, hint, at }: Diagnostic, level: OwnEffect['level']): OwnEffect => ({
  level,
  kind: code,
  message,
  hint,
  place: shortPlaceOf(at)
})

/** The diagnostics that a repository does not have today. One that it has may now name a job by another id. */
function newAmong(diagnostics: readonly Diagnostic[], old: readonly Diagnostic[]): Diagnostic[] {
  const known = groupBy(old, ({ code }) => code)
  return diagnostics.filter(({ level, code, message, at }) => {
    const had: readonly Diagnostic[] = known.get(code) ?? []
    if (had.some(one => one.message === message)) return false
    return level === 'error'
      ? had.every(one => shortPlaceOf(one.at) !== shortPlaceOf(at))
      : diagnostics.filter(one => one.code === code).length > had.length
  })
}

const changeEffect = (change: Change, workflow: string): OwnEffect => ({
  level: isRisky(change) ? 'risky' : 'other',
  kind: change.kind,
  message: phraseText(change.message),
  words: change.message,
  workflow,
  place: shortPlaceOf(change.at)
})

/** A workflow goes by the name of its lowest base, which is the same in every repository. */
function libraryNameOf({ pipeline, output }: PlannedWorkflow): string {
  const base = pipeline.sources.configuration.bases.find(({ preset }) => !preset)
  return path.posix.basename(base?.remote?.path ?? output.path)
}

function changeEffects(planned: PlannedWorkflow): OwnEffect[] {
  const changes = changesOf(planned).filter(
    ({ isSummary, kind }) => !isSummary && kind !== 'package-moved' && kind !== 'action-kept'
  )
  // Of a workflow that is new, each job and trigger is a change too. Only the risky ones say more than that.
  const isNew = changes.some(({ kind }) => kind === 'workflow-added')
  return changes
    .filter(change => !isNew || isRisky(change) || change.kind === 'workflow-added')
    .map(change => changeEffect(change, libraryNameOf(planned)))
}

/** What a plan changes in the workflows and the copies. */
export const changeEffectsOf = (
  plan: Plan,
  isNews: (change: FileNews) => boolean = () => true
): OwnEffect[] => [
  ...plan.workflows.flatMap(changeEffects),
  ...fileNewsOf(plan)
    .filter(isNews)
    .map(change => changeEffect(change, path.posix.basename(change.path)))
]

export const libraryChangesOf = ({ workflows }: Plan): RepositoryPreview['libraryChanges'] =>
  workflows.flatMap(planned =>
    planned.libraryChanges.map(change => ({
      workflow: libraryNameOf(planned),
      what: change.what,
      fate: change.fate,
      place: change.fate === 'held-back' ? shortPlaceOf(change.at) : undefined
    }))
  )

/** What the library's folder would do to one checkout. */
export function previewOne(
  root: string,
  library: LibraryFolder,
  { strict, fix, reader, repository }: Pick<ConvergeOptions, 'strict' | 'fix' | 'reader' | 'repository'>
): RepositoryPreview {
  const nothing = { effects: [], libraryChanges: [], fixed: [], stale: [] }
  let usesLibrary = false as boolean
  const standIn: RemoteAccess['standIn'] = (remote, stored) => {
    usesLibrary ||= library.holds(remote)
    return library.standIn(remote, stored)
  }
  const standInFiles: RemoteAccess['standInFiles'] = remote => {
    usesLibrary ||= library.holds(remote)
    return library.standInFiles(remote)
  }
  const options = { selection: everythingIn(root, 'cli'), reader, strict }
  const plan = planConverging({
    ...options,
    prune: true,
    standIn,
    standInFiles,
    fix,
    repository,
    formerReader: options.reader,
    hasReach: true
  })
  const errors = plan.diagnostics.filter(({ level }) => level === 'error')
  // A manifest too broken to name the library may well use it.
  if (!usesLibrary && errors.every(({ code, at }) => code === 'no-match' && !at))
    return { ...nothing, state: 'unrelated' }

  const today = lazily(() => makePlan({ ...options, prune: true }))
  const news = plan.diagnostics.length > 0 ? newAmong(plan.diagnostics, today().diagnostics) : []
  // `update` would fetch a file that has no copy yet, or whose copy was edited. Without it, nothing can be said.
  const needsFetch = ({ code }: Diagnostic): boolean => code === 'not-fetched' || code === 'copy-changed'
  const effects = news.filter(one => !needsFetch(one)).map(one => effectOf(one, one.level))
  if (effects.some(({ level }) => level === 'error')) return { ...nothing, state: 'broken', effects }
  if (errors.length > 0) {
    const state = errors.every(needsFetch) ? 'unknown' : 'already-broken'
    const hint =
      'preview does not use the network; try the release there with update --to <its branch> --dry-run'
    return {
      ...nothing,
      state,
      effects: errors.map(one => effectOf(needsFetch(one) ? { ...one, hint } : one, state))
    }
  }
  // A workflow or a copy that is dead already is not the release's doing.
  const isNews = ({ kind, path: name }: FileNews): boolean =>
    !kind.endsWith('-removed') || removalsIn(today()).every(({ place }) => place.path !== name)
  const changes = changeEffectsOf(plan, isNews)
  const fixed = plan.files.filter(({ kind }) => kind === 'source')
  const isChanged = fixed.length > 0 || changes.some(({ kind }) => kind !== 'held-back')
  return {
    state: isChanged ? 'changed' : 'same',
    effects: [...effects, ...changes],
    libraryChanges: libraryChangesOf(plan),
    fixed,
    stale: plan.workflows.filter(({ existing }) => isStale(existing))
  }
}
