import { isStale, type ExistingWorkflow } from '../../changes/existing.js'
import type { CompiledWorkflow } from '../../compile.js'
import { hasErrors, type Diagnostic } from '../../diagnostics/diagnostic.js'
import { silently } from '../../diagnostics/problem.js'
import { groupsOf } from '../../text/collections.js'
import { unchangedDraft, withTreeChanged, type SourceDraft } from '../../yaml/draft.js'
import { distancesBetween } from '../patch/differences.js'
import { disposableIn, withoutGeneratedComments } from './user-comments.js'
import type { FileEdit } from './file-edit.js'
import type { EditedWorkflow } from './ways.js'

/** A workflow as its sources give it, beside its committed file. */
export interface AssembledWorkflow extends CompiledWorkflow {
  /** Names the workflow in messages, and tells it from the others. */
  readonly path: string
  readonly existing: ExistingWorkflow
  /** Its file is not absorbed, and what its sources give must stay as it is. So must a workflow that has no file. */
  readonly isBystander?: boolean
}

export interface Assembly {
  readonly workflows: readonly AssembledWorkflow[]
  readonly diagnostics: readonly Diagnostic[]
}

/** Assembles the repository, reading each draft's `file` in place of its `original`. Warnings must stay warnings. */
export type AssembleWith = (drafts: readonly SourceDraft[]) => Assembly

/** The sources with some files changed, and what they give. */
export interface Trial extends Assembly {
  readonly drafts: readonly SourceDraft[]
  /** The workflows that do not yet mean what their files do. */
  readonly pending: readonly EditedWorkflow[]
  /** How far each job and root key of those is from its edited form. */
  readonly distances: ReadonlyMap<string, number>
}

/** Each trial assembles every workflow, so their number bounds the time that a hopeless search takes. */
const MOST_TRIALS = 2000

/** These errors are the fault of the user's edit. Others only show that a trial made the edit in the wrong way. */
const TELLING_ERRORS = [
  'unknown-key',
  'github-syntax',
  'locked',
  'cycle',
  'action-not-allowed',
  'not-fetched'
]

export const isBystander = (workflow: AssembledWorkflow): boolean =>
  workflow.isBystander === true || workflow.existing.state === 'missing'

/** Whether a trial gives a workflow byte for byte. */
export const keepsText = (trial: Trial, { path, text }: AssembledWorkflow): boolean =>
  trial.workflows.some(one => one.path === path && one.text === text)

function trialOf(drafts: readonly SourceDraft[], assemble: AssembleWith): Trial {
  const { workflows, diagnostics } = assemble(drafts)
  const pending = workflows.flatMap(one =>
    !isBystander(one) && one.existing.workflow && isStale(one.existing)
      ? { ...one, edited: withoutGeneratedComments(one.existing.workflow) }
      : []
  )
  const distances = new Map(
    pending.flatMap(({ path, workflow, edited }) =>
      [...distancesBetween(workflow, edited)].map(([part, size]) => [`${path} ${part}`, size] as const)
    )
  )
  return { workflows, diagnostics, drafts, pending, distances }
}

/** Tries edits of the sources, in memory. */
export class Trials {
  /** The sources as they are. */
  readonly first: Trial
  /** The last error that says why an edit of the workflow cannot be had. */
  error: Diagnostic | undefined
  #count = 0

  constructor(private readonly assemble: AssembleWith) {
    this.first = trialOf([], assemble)
  }

  /** A trial with more edits. Gives nothing if they change no file, cause an error, or disturb another workflow. */
  after(trial: Trial, edits: readonly FileEdit[]): Trial | undefined {
    const changed = groupsOf(edits, ({ file }) => file).flatMap(group => {
      const [{ file }] = group
      const old = trial.drafts.find(draft => draft.file === file) ?? unchangedDraft(file)
      const draft = silently(() =>
        withTreeChanged(
          old,
          root => group.reduce((tree, { change }) => change(tree), root),
          disposableIn(old.original, this.first.pending)
        )
      )
      return draft && draft.file.text !== file.text ? draft : []
    })
    if (changed.length === 0 || this.#count++ > MOST_TRIALS) return undefined

    const drafts = new Map([...trial.drafts, ...changed].map(draft => [draft.original, draft]))
    const result = trialOf([...drafts.values()], this.assemble)
    const error = result.diagnostics.find(({ level }) => level === 'error')
    if (error && TELLING_ERRORS.includes(error.code)) this.error = error
    const isSound =
      !hasErrors(result.diagnostics) &&
      result.workflows.length === this.first.workflows.length &&
      this.first.workflows.filter(isBystander).every(one => keepsText(result, one))
    return isSound ? result : undefined
  }
}
