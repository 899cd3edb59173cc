import path from 'node:path'
import { isRisky, type Change } from '../../core/changes/change.js'
import { judge, type Diagnostic, type Level } from '../../core/diagnostics/diagnostic.js'
import { noting, silently, usage, type Problem } from '../../core/diagnostics/problem.js'
import { parseLibrary } from '../../core/sources/manifest.js'
import { groupBy, lazily } from '../../core/text/collections.js'
import { phraseText } from '../../core/text/phrase.js'
import { placeOf } from '../../core/text/source-file.js'
import { quote } from '../../core/text/text.js'
import { scalar } from '../../core/yaml/tree.js'
import { isFolder } from '../files/disk.js'
import { relativePath } from '../files/repository.js'
import { SourceReader } from '../files/source-reader.js'
import { everythingIn } from '../find/selection.js'
import { changesOf, fileNewsOf, type FileNews } from '../plan/changes.js'
import { makePlan } from '../plan/make-plan.js'
import { removalsIn, type PlannedWorkflow } from '../plan/plan.js'
import type { RemoteAccess } from '../store/remotes.js'
import { checkoutsAt, type Progress } from './checkouts.js'
import { LibraryFolder } from './library.js'

export interface PreviewOptions {
  readonly checkouts: readonly string[]
  readonly library: string
  readonly from: string
  readonly cwd: string
  readonly strict: boolean
  readonly onProgress: Progress
}

/** One error, warning or change, and the repositories that it would come to. */
export interface Effect {
  readonly level: Level | 'risky' | 'other' | 'already-broken' | 'unknown'
  /** A diagnostic's code, or a change's kind. */
  readonly kind: string
  readonly message: string
  readonly hint?: string
  /** The file name of the workflow that changes, in the library if it comes from there. */
  readonly workflow?: string
  /** Where it is in the first of them. */
  readonly place?: string
  readonly repositories: string[]
}

/**
 * What the release would do to a repository. `already-broken` has errors with or without it, and `unknown` would need
 * a file of another repository that it has no copy of.
 */
export type RepositoryState = 'broken' | 'already-broken' | 'unknown' | 'changed' | 'same' | 'unrelated'

export interface Preview {
  readonly diagnostics: readonly Diagnostic[]
  /** The worst first, and then those that reach the most. */
  readonly effects: readonly Effect[]
  readonly repositories: readonly {
    readonly name: string
    readonly state: RepositoryState
  }[]
}

const LEVEL_ORDER: readonly Effect['level'][] = [
  'error',
  'risky',
  'warning',
  'other',
  'unknown',
  'already-broken'
]

type OwnEffect = Omit<Effect, 'repositories'>

const shortPlaceOf = (at: Problem['at']): string | undefined =>
  typeof at === 'object' ? (at.file.path ? placeOf(at) : undefined) : at

const effectOf = ({ code, message, hint, at }: Diagnostic, level: Effect['level']): OwnEffect => ({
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
  workflow,
  place: shortPlaceOf(change.at)
})

function changeEffects(planned: PlannedWorkflow): OwnEffect[] {
  const [base] = planned.pipeline.sources.configuration.bases.filter(({ preset }) => !preset)
  const changes = changesOf(planned).filter(
    ({ isSummary, kind }) => !isSummary && kind !== 'package-moved' && kind !== 'action-kept'
  )
  // Of a workflow that is new, each job and trigger is a change too. Only the risky ones say more than that.
  const isNew = changes.some(({ kind }) => kind === 'workflow-added')
  return changes
    .filter(change => !isNew || isRisky(change) || change.kind === 'workflow-added')
    .map(change => changeEffect(change, path.posix.basename(base?.remote?.path ?? planned.output.path)))
}

/** What the library's folder would do to one checkout. */
function previewOne(
  root: string,
  library: LibraryFolder,
  strict: boolean
): { state: RepositoryState; effects: OwnEffect[] } {
  let usesLibrary = false as boolean
  const standIn: RemoteAccess['standIn'] = (remote, stored) => {
    usesLibrary ||= library.holds(remote)
    return library.standIn(remote, stored)
  }
  const standInFiles: RemoteAccess['standInFiles'] = remote => {
    usesLibrary ||= library.holds(remote)
    return library.standInFiles(remote)
  }
  const options = { selection: everythingIn(root, 'cli'), reader: new SourceReader(), strict }
  const plan = makePlan({ ...options, prune: true, standIn, standInFiles })
  const errors = plan.diagnostics.filter(({ level }) => level === 'error')
  // A manifest too broken to name the library may well use it.
  if (!usesLibrary && errors.every(({ code, at }) => code === 'no-match' && !at))
    return { state: 'unrelated', effects: [] }

  const today = lazily(() => makePlan({ ...options, prune: true }))
  const news = plan.diagnostics.length > 0 ? newAmong(plan.diagnostics, today().diagnostics) : []
  // `update` would fetch a file that has no copy yet, or whose copy was edited. Without it, nothing can be said.
  const needsFetch = ({ code }: Diagnostic): boolean => code === 'not-fetched' || code === 'copy-changed'
  const effects = news.filter(one => !needsFetch(one)).map(one => effectOf(one, one.level))
  if (effects.some(({ level }) => level === 'error')) return { state: 'broken', effects }
  if (errors.length > 0) {
    const state = errors.every(needsFetch) ? 'unknown' : 'already-broken'
    const hint =
      'preview does not use the network; try the release there with update --to <its branch> --dry-run'
    return { state, effects: errors.map(one => effectOf(needsFetch(one) ? { ...one, hint } : one, state)) }
  }
  // A workflow or a copy that is dead already is not the release's doing.
  const isNews = ({ kind, path: name }: FileNews): boolean =>
    !kind.endsWith('-removed') || removalsIn(today()).every(({ place }) => place.path !== name)
  const changes = [
    ...plan.workflows.flatMap(changeEffects),
    ...fileNewsOf(plan)
      .filter(isNews)
      .map(change => changeEffect(change, path.posix.basename(change.path)))
  ]
  return { state: changes.length > 0 ? 'changed' : 'same', effects: [...effects, ...changes] }
}

/** What a library's folder would do to each checkout, were it released. It writes nothing. */
export function preview({
  checkouts: typed,
  onProgress,
  from,
  library: folder,
  cwd,
  strict
}: PreviewOptions): Preview {
  const named = silently(() => parseLibrary(scalar(from.includes('@') ? from : `${from}@any`)))
  if (!named?.revision)
    throw usage(`${quote(from)} does not name a library`, 'write --from <owner>/<repo>[/<folder>]')
  const library = new LibraryFolder(folder, named, cwd)
  if (!isFolder(library.folder))
    throw usage(
      `there is no folder ${quote(relativePath(cwd, library.folder))}`,
      'give --library the folder that --from names'
    )
  const { problems, note } = noting()
  const checkouts = checkoutsAt(typed, cwd, note)

  const effects = new Map<string, Effect>()
  const repositories = (problems.length > 0 ? [] : checkouts).map(({ root, name }, at) => {
    onProgress('Assembling', at, checkouts.length)
    const { state, effects: found } = previewOne(root, library, strict)
    for (const one of found) {
      const key = [one.level, one.kind, one.workflow, one.message].join('\n')
      const effect = effects.get(key) ?? { ...one, repositories: [] }
      if (effect.repositories.at(-1) !== name) effect.repositories.push(name)
      effects.set(key, effect)
    }
    return { name, state }
  })
  if (repositories.length > 0 && repositories.every(({ state }) => state === 'unrelated'))
    note({
      code: 'no-match',
      message: `none of these checkouts uses ${quote(from)}`,
      hint: 'give --from as their manifests name the library'
    })
  const rankOfEffect = ({ level }: Effect): number => LEVEL_ORDER.indexOf(level)
  return {
    diagnostics: judge(problems),
    effects: [...effects.values()].sort(
      (a, b) => rankOfEffect(a) - rankOfEffect(b) || b.repositories.length - a.repositories.length
    ),
    repositories
  }
}
