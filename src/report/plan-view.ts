import type { Phrase } from '../core/text/phrase.js'
import type { Plan, PlannedFile, PlannedWorkflow, PlanNote } from '../workspace/plan/plan.js'

/** How a plan is shown: what became of it, and where the reader is. */
export interface PlanView {
  /** Whether the plan's files are now on disk. */
  readonly isWritten: boolean
  /** The address of GitHub, for links. */
  readonly server: string
  /** The folder in which commands are to be typed. By default that is the repository's root. */
  readonly folder?: string
  /** Whether each workflow and copy that is written comes with its diff. */
  readonly showsDiff?: boolean
}

/** The workflow beside which an item is shown: its owner's first, or for an item with no owner the first of all. */
const hostOf = ({ workflows }: Plan, { owner }: PlannedFile | PlanNote): PlannedWorkflow | undefined =>
  workflows.find(workflow => !owner || workflow.owner === owner)

/** The locks, vendored files and sources that are shown beside a workflow, or with `undefined` beside none. */
export const storedBeside = (plan: Plan, workflow: PlannedWorkflow | undefined): PlannedFile[] =>
  plan.files.filter(
    file => file.kind !== 'workflow' && file.kind !== 'copy' && hostOf(plan, file) === workflow
  )

export const notesBeside = (plan: Plan, workflow: PlannedWorkflow): Phrase[] =>
  plan.notes.flatMap(note => (hostOf(plan, note) === workflow ? [note.text] : []))
