import { judge, type Diagnostic } from '../../core/diagnostics/diagnostic.js'
import { noting, silently, usage } from '../../core/diagnostics/problem.js'
import { parseLibrary } from '../../core/sources/manifest.js'
import { groupBy } from '../../core/text/collections.js'
import { quote } from '../../core/text/text.js'
import { scalar } from '../../core/yaml/tree.js'
import { isFolder } from '../files/disk.js'
import { relativePath } from '../files/repository.js'
import type { PlannedFile } from '../plan/plan.js'
import { checkoutsAt, type Progress } from './checkouts.js'
import { LibraryFolder } from './library.js'
import { previewOne, type OwnEffect, type RepositoryPreview, type RepositoryState } from './preview-one.js'

export interface PreviewOptions {
  readonly checkouts: readonly string[]
  readonly library: string
  readonly from: string
  readonly cwd: string
  readonly strict: boolean
  readonly fix?: boolean
  readonly onProgress: Progress
}

/** An effect, and the repositories that it would come to. Its place is that in the first of them. */
export type Effect = OwnEffect & { readonly repositories: string[] }

/** How far one of the library's changes gets. Each list has a repository once. */
export interface Reach {
  readonly workflow: string
  readonly message: string
  readonly reaches: string[]
  readonly heldBack: { readonly repository: string; readonly place?: string }[]
  readonly turnedOff: string[]
}

export interface Preview {
  readonly diagnostics: readonly Diagnostic[]
  /** The worst first, and then those that reach the most. */
  readonly effects: readonly Effect[]
  /** Those that are held back in the most repositories come first. */
  readonly reach: readonly Reach[]
  readonly repositories: readonly {
    readonly name: string
    readonly state: RepositoryState
    readonly fixed: readonly PlannedFile[]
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

/** A change that a repository holds back anywhere counts as held back there, though it may arrive in another job. */
function addReach(
  all: Map<string, Reach>,
  repository: string,
  changes: RepositoryPreview['libraryChanges']
): void {
  for (const [key, group] of groupBy(changes, ({ workflow, what }) => `${workflow}\n${what}`)) {
    const [{ workflow, what }] = group
    const reach = all.get(key) ?? {
      workflow,
      message: `the library ${what}`,
      reaches: [],
      heldBack: [],
      turnedOff: []
    }
    const held = group.find(({ fate }) => fate === 'held-back')
    if (held) reach.heldBack.push({ repository, place: held.place })
    else (group.some(({ fate }) => fate === 'arrives') ? reach.reaches : reach.turnedOff).push(repository)
    all.set(key, reach)
  }
}

/** What a library's folder would do to each checkout, were it released. It writes nothing. */
export function preview({
  checkouts: typed,
  onProgress,
  from,
  library: folder,
  cwd,
  strict,
  fix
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
  const reach = new Map<string, Reach>()
  const repositories = (problems.length > 0 ? [] : checkouts).map(({ root, name }, at) => {
    onProgress('Assembling', at, checkouts.length)
    const { state, effects: found, libraryChanges, fixed } = previewOne(root, library, { strict, fix })
    addReach(reach, name, libraryChanges)
    for (const one of found) {
      const key = [one.level, one.kind, one.workflow, one.message].join('\n')
      const effect = effects.get(key) ?? { ...one, repositories: [] }
      if (effect.repositories.at(-1) !== name) effect.repositories.push(name)
      effects.set(key, effect)
    }
    return { name, state, fixed }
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
    reach: [...reach.values()].sort((a, b) => b.heldBack.length - a.heldBack.length),
    repositories
  }
}
