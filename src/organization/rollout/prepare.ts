import path from 'node:path'
import { hasErrors, judge } from '../../core/diagnostics/diagnostic.js'
import type { Phrase } from '../../core/text/phrase.js'
import { actionsLockProblems } from '../../pull-request/actions-lock.js'
import { againstBaseline, againstCommitted, committed, readHead } from '../../pull-request/checkout.js'
import { proposalOf, targetFor } from '../../pull-request/proposal.js'
import type { Proposal } from '../../pull-request/reconcile.js'
import type { PullSettings, Target } from '../../pull-request/settings.js'
import type { Downloads } from '../../remote/downloads.js'
import { withReleaseNews } from '../../remote/refresh.js'
import { textAtPath } from '../../workspace/files/checkout.js'
import { glob } from '../../workspace/files/glob.js'
import { asDead } from '../../workspace/load/dead-workflows.js'
import { planConverging, type ConvergeOptions } from '../../workspace/operations/converge/converge.js'
import { withRefsMoved } from '../../workspace/operations/move-refs.js'
import { changeEffectsOf, effectOf, libraryChangesOf } from '../../workspace/operations/preview-one.js'
import {
  commonRules,
  prunedIn,
  withDiagnostics,
  withEditedSources,
  type Plan
} from '../../workspace/plan/plan.js'
import { withSafePruning } from '../../workspace/plan/prune.js'
import { overwriteProblemsOf, withDowngrades } from '../../workspace/plan/write-plan.js'
import { detached, type Effects } from '../effects.js'
import type { LibraryName } from '../find/library-name.js'
import type { WorkingCopy } from '../read/working-copy.js'
import { editsFor } from './edits.js'
import { withRolloutHint } from './hints.js'
import { LibraryOnly } from './trust.js'

export interface PrepareOptions {
  readonly library: LibraryName
  readonly to: string | undefined
  readonly strict: boolean
  readonly downloads: Downloads
  /** Its `repository` is the one that the pull request goes to. */
  readonly settings: PullSettings
}

/** One repository after `update --fix --prune`, with nothing written. */
export interface Prepared extends Effects {
  /** What `update` would have said beside the changes. */
  readonly notes: readonly Phrase[]
  /** Absent after an error, which is then among the effects. */
  readonly request?: {
    readonly target: Target
    readonly proposal: Proposal
    /** The repositories whose files the pull request may hold. */
    readonly origins: readonly string[]
  }
}

/** The warnings that say where the library does not arrive. The others are for each repository's own `check`. */
const TOLD_WARNINGS = ['dead-workflow', 'dead-copy', 'copy-edited', 'name-taken', 'doubled-step']

/** Pruning keeps a workflow whose source has only moved, and searches all YAML files of the repository for that source. */
async function prunedSafely(plan: Plan, copy: WorkingCopy, options: ConvergeOptions): Promise<Plan> {
  // A workflow that this very update drops has no other source, and that common case is spared the search.
  const mayHaveMoved = await copy.read(reader =>
    prunedIn(plan).some(({ root, file }) => asDead(root, file, reader))
  )
  if (mayHaveMoved) await copy.clone?.bringAllYaml()
  return copy.read(reader => withSafePruning(plan, { ...options, reader }))
}

async function planUpdate(
  copy: WorkingCopy,
  policy: LibraryOnly,
  { library, to, strict, downloads, settings }: PrepareOptions
): Promise<[Plan, ConvergeOptions]> {
  const { selection } = copy
  const moved = await copy.read(({ onAccess }) =>
    to === undefined ? [] : withRefsMoved(`${library.repository}@${to}`, selection, onAccess)
  )
  const [plan, options] = await downloads.settled(upstream =>
    copy.read((reader): [Plan, ConvergeOptions] => {
      const given = { selection, reader, strict, fix: true, prune: true, repository: settings.repository }
      const updating = {
        ...given,
        formerReader: reader,
        reader: reader.withDrafts(moved),
        upstream: { ...upstream, policy }
      }
      let made = planConverging(updating)
      while (policy.hasChangedItsMind()) made = planConverging(updating)
      // No file may be replaced or deleted that the plan has not seen as it is.
      for (const { place } of made.files) reader.onAccess(place.real)
      // The plan deletes what is unused in a vendor folder, so it must have seen all that the folder holds.
      if (copy.clone) for (const { store } of made.sources) glob(store.vendor, '**', reader.onAccess)
      return [made, given]
    })
  )
  const whole = withEditedSources(await withReleaseNews(plan, downloads.fetcher), moved)
  const safe = await prunedSafely(whole, copy, options)
  return [withDiagnostics(safe, judge(overwriteProblemsOf(safe, options))), options]
}

const toldOf = ({ diagnostics }: Plan): Effects['effects'] =>
  diagnostics
    .filter(({ level, code }) => level === 'error' || TOLD_WARNINGS.includes(code))
    .map(one => effectOf(one, one.level))

const failed = (plan: Plan): Prepared => detached({ effects: toldOf(plan), libraryChanges: [], notes: [] })

/** Works out one repository's pull request. It writes nothing, not even in a clone of our own. */
export async function prepare(copy: WorkingCopy, options: PrepareOptions): Promise<Prepared> {
  const { root, clone } = copy
  const { settings, strict, library } = options
  const policy = new LibraryOnly(library)
  const [made, planOptions] = await planUpdate(copy, policy, options)
  if (hasErrors(made.diagnostics)) return failed(made)

  const head = clone?.head ?? (await readHead(root))
  const compared = clone
    ? { ...made, workflows: made.workflows.map(planned => againstBaseline(planned, planned.baseline)) }
    : await againstCommitted(root, made, planOptions)
  const edits = await editsFor(compared, copy, head)
  const readCommitted = async (file: string): Promise<Buffer | undefined> =>
    clone ? clone.entryAt(file) && Buffer.from(textAtPath(path.join(root, file))) : committed(root, file)
  const lockProblems = await actionsLockProblems(readCommitted, compared.workflows, edits)
  const plan = withDiagnostics(
    withDowngrades(compared, strict),
    judge(lockProblems.map(withRolloutHint), commonRules(compared), strict)
  )
  if (hasErrors(plan.diagnostics)) return failed(plan)

  const kept = detached({
    effects: [...toldOf(plan), ...changeEffectsOf(plan)],
    libraryChanges: libraryChangesOf(plan),
    notes: plan.notes.map(({ text }) => text)
  })
  const request = {
    target: targetFor(plan, head, settings),
    proposal: proposalOf(plan, edits, head, settings),
    origins: policy.repositories
  }
  return { ...kept, request }
}
