import { isStale } from '../../changes/existing.js'
import { hasErrors, type Diagnostic } from '../../diagnostics/diagnostic.js'
import { silently } from '../../diagnostics/problem.js'
import { groupsOf, memoized } from '../../text/collections.js'
import { meaningOf } from '../../workflow/meaning.js'
import { unchangedDraft, withTreeChanged, type SourceDraft } from '../../yaml/draft.js'
import { meaningKey } from '../../yaml/equal.js'
import { takeOne } from '../../yaml/kept-comments.js'
import { get, type Node } from '../../yaml/tree.js'
import { differencesOf, distancesBetween, type Difference } from '../patch/differences.js'
import type { AssembledWorkflow, EditedWorkflow } from './edited-workflow.js'
import type { FileEdit } from './file-edit.js'
import { disposableIn, withoutGeneratedComments } from './user-comments.js'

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

/** An edit is kept if it brings some job or root key nearer to its edited form, and none further away. */
export const isNearer = ({ distances: now }: Trial, { distances: before }: Trial): boolean =>
  [...now].every(([part, size]) => size <= (before.get(part) ?? 0)) &&
  [...before].some(([part, size]) => (now.get(part) ?? 0) < size)

/** The edits that a workflow's sources do not give yet. */
export const differencesIn = memoized(({ workflow, edited }: EditedWorkflow): Difference[] =>
  differencesOf(meaningOf(workflow), meaningOf(edited))
)

/** What tells an edit from the others. One that adds several items has a key for each. */
function keysOf(difference: Difference): string[] {
  const values: readonly Node[] =
    difference.kind === 'add-items'
      ? difference.to
      : [difference.kind === 'add-key' ? difference.to.value : difference.node]
  return values.map(value => `${difference.kind} ${difference.path.join()} ${meaningKey(value)}`)
}

/** The differences that a workflow has now, and did not have in an earlier trial. */
export function newDifferences(workflow: EditedWorkflow, { pending }: Trial): Difference[] {
  const old = pending
    .filter(({ path }) => path === workflow.path)
    .flatMap(differencesIn)
    .flatMap(keysOf)
  // Two steps can differ in the same way, so each earlier difference accounts for only one.
  return differencesIn(workflow).filter(difference => !keysOf(difference).every(key => takeOne(old, key)))
}

function trialOf(drafts: readonly SourceDraft[], assemble: AssembleWith): Trial {
  const { workflows, diagnostics } = assemble(drafts)
  const pending = workflows.flatMap(one =>
    !isBystander(one) && one.existing.workflow && isStale(one.existing)
      ? { ...one, edited: withoutGeneratedComments(one.existing.workflow) }
      : []
  )
  // A job that is there is nearer than none, however much the changes under `everywhere` add to it.
  const distances = new Map(
    pending.flatMap(({ path, workflow, edited }) =>
      [...distancesBetween(workflow, edited)].map(([part, size]) => {
        const isMissing = part.startsWith('jobs.') && !get(workflow, 'jobs', part.slice('jobs.'.length))
        return [`${path} ${part}`, isMissing ? Infinity : size] as const
      })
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
