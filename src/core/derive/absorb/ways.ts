import type { Job, Pipeline } from '../../assemble/link/pipeline.js'
import type { CompiledWorkflow } from '../../compile.js'
import { memoized } from '../../text/collections.js'
import type { Mapping } from '../../yaml/tree.js'
import { differencesOf, type Difference } from '../patch/differences.js'
import type { FileEdit } from './file-edit.js'
import { waysInPlace } from './in-place.js'
import { waysToMove, waysToRename } from './moves.js'
import { waysOver, waysToRefs } from './overrides.js'
import { inSourceTerms } from './source-terms.js'

/** A workflow as its sources give it, and as it has been edited. */
export interface EditedWorkflow extends CompiledWorkflow {
  readonly path: string
  readonly edited: Mapping
}

/** The ways to absorb one edit of a workflow, the best first. A way may take several edits of files. */
type Ways = readonly (readonly FileEdit[])[]

export const jobAt = (pipeline: Pipeline, [key, id]: readonly string[]): Job | undefined =>
  key === 'jobs' ? pipeline.jobs.find(job => job.id === id) : undefined

const termsOf = memoized((workflow: EditedWorkflow) => inSourceTerms(workflow, workflow.edited))

/** The user's edits, without those of locked jobs, which no source may give. */
const openDifferences = (workflow: EditedWorkflow): Difference[] =>
  differencesOf(termsOf(workflow).from, termsOf(workflow).to).filter(
    ({ path }) => !jobAt(workflow.pipeline, path)?.lock
  )

const single = (ways: readonly FileEdit[]): FileEdit[][] => ways.map(one => [one])

/** What can be tried, in order: moves, edits where their values stand, then `actions`, then directives. */
export const PHASES: readonly ((workflow: EditedWorkflow) => Ways[])[] = [
  workflow => {
    const [{ from, to }, { pipeline }] = [termsOf(workflow), workflow]
    return [
      ...waysToRename(pipeline, from, to),
      ...waysToMove(openDifferences(workflow), pipeline.sources)
    ].map(one => [[one]])
  },
  workflow => openDifferences(workflow).map(difference => waysInPlace(difference, workflow.pipeline.sources)),
  workflow => waysToRefs(workflow.pipeline, termsOf(workflow).from, termsOf(workflow).to).map(single),
  workflow => waysOver(workflow.pipeline, termsOf(workflow).from, termsOf(workflow).to).map(single)
]
