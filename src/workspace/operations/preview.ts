import path from 'node:path'
import { isRisky } from '../../core/changes/change.js'
import { changesIn, comparisonOf } from '../../core/changes/changes.js'
import { isStale } from '../../core/changes/existing.js'
import { policyChanges } from '../../core/changes/policy.js'
import { hasErrors, judge, type Diagnostic, type Level } from '../../core/diagnostics/diagnostic.js'
import { noting, silently, usage, type Problem } from '../../core/diagnostics/problem.js'
import { parseLibrary } from '../../core/sources/manifest.js'
import type { RemotePackage } from '../../core/sources/remote.js'
import { groupBy } from '../../core/text/collections.js'
import { phraseText } from '../../core/text/phrase.js'
import { placeOf, type SourceFile } from '../../core/text/source-file.js'
import { quote } from '../../core/text/text.js'
import { scalar } from '../../core/yaml/tree.js'
import { isFolder } from '../files/disk.js'
import { relativePath } from '../files/repository.js'
import { SourceReader } from '../files/source-reader.js'
import { everythingIn } from '../find/selection.js'
import { makePlan } from '../plan/make-plan.js'
import type { Plan } from '../plan/plan.js'
import { checkoutsAt, LibraryFolder, type Progress } from './library.js'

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
  readonly level: Level | 'risky' | 'other'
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

export interface Preview {
  readonly diagnostics: readonly Diagnostic[]
  /** The worst first, and then those that reach the most. */
  readonly effects: readonly Effect[]
  readonly repositories: readonly {
    readonly name: string
    readonly state: 'broken' | 'changed' | 'same' | 'unrelated'
  }[]
}

const LEVEL_ORDER: readonly Effect['level'][] = ['error', 'risky', 'warning', 'other']

type Seen = Omit<Effect, 'repositories'>

const shortPlaceOf = (at: Problem['at']): string | undefined =>
  typeof at === 'object' ? (at.file.path ? placeOf(at) : undefined) : at

function effectsIn({ diagnostics, workflows }: Plan, old: () => readonly Diagnostic[]): Seen[] {
  // A warning that a repository has today is no news, though it may now name a job by another id.
  const known = groupBy(diagnostics.some(({ level }) => level === 'warning') ? old() : [], ({ code }) => code)
  const isNews = ({ level, code, message }: Diagnostic): boolean => {
    const had = known.get(code) ?? []
    return (
      level === 'error' ||
      (had.every(one => one.message !== message) &&
        diagnostics.filter(one => one.code === code).length > had.length)
    )
  }
  return [
    ...diagnostics.filter(isNews).map(({ level, code, message, hint, at }) => ({
      level,
      kind: code,
      message,
      hint,
      place: shortPlaceOf(at)
    })),
    ...workflows.flatMap(({ existing, workflow, pipeline, output }) => {
      const policy = existing.workflow ? policyChanges(existing.text, pipeline.sources.configuration) : []
      return changesIn(isStale(existing) ? comparisonOf(existing.workflow, workflow) : undefined, policy)
        .filter(({ isSummary }) => !isSummary)
        .map((change): Seen => ({
          level: isRisky(change) ? 'risky' : 'other',
          kind: change.kind,
          message: phraseText(change.message),
          workflow: path.posix.basename(pipeline.sources.configuration.bases[0]?.remote?.path ?? output.path),
          place: shortPlaceOf(change.at)
        }))
    })
  ]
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
    const used: RemotePackage[] = []
    const standIn = (remote: RemotePackage): SourceFile | undefined => {
      if (remote.repository.toLowerCase() === named.revision?.repository.toLowerCase()) used.push(remote)
      return library.standIn(remote)
    }
    const own = { selection: everythingIn(root, 'cli'), reader: new SourceReader(), strict }
    const plan = makePlan({ ...own, standIn })
    // A manifest too broken to name the library may well use it.
    const isUnrelated =
      used.length === 0 &&
      plan.diagnostics.every(one => one.level !== 'error' || (one.code === 'no-match' && !one.at))
    const found = isUnrelated ? [] : effectsIn(plan, () => makePlan(own).diagnostics)
    for (const one of found) {
      const key = [one.level, one.kind, one.workflow, one.message].join('\n')
      const effect = effects.get(key) ?? { ...one, repositories: [] }
      if (effect.repositories.at(-1) !== name) effect.repositories.push(name)
      effects.set(key, effect)
    }
    const isChanged = found.some(({ workflow }) => workflow !== undefined)
    return {
      name,
      state: isUnrelated
        ? 'unrelated'
        : hasErrors(plan.diagnostics)
          ? 'broken'
          : isChanged
            ? 'changed'
            : 'same'
    } as const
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
