import type { Job, Pipeline } from '../../assemble/link/pipeline.js'
import type { ExistingWorkflow } from '../../changes/existing.js'
import type { CompiledWorkflow } from '../../compile.js'
import type { Mapping } from '../../yaml/tree.js'

/** A workflow as its sources give it, beside its committed file. */
export interface AssembledWorkflow extends CompiledWorkflow {
  /** Names the workflow in messages, and tells it from the others. */
  readonly path: string
  readonly existing: ExistingWorkflow
  /** Its file is not absorbed, and what its sources give must stay as it is. So must a workflow that has no file. */
  readonly isBystander?: boolean
}

/** A workflow as its sources give it, and as it has been edited. */
export interface EditedWorkflow extends AssembledWorkflow {
  readonly edited: Mapping
}

export const jobAt = (pipeline: Pipeline, [key, id]: readonly string[]): Job | undefined =>
  key === 'jobs' ? pipeline.jobs.find(job => job.id === id) : undefined
