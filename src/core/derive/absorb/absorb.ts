import type { Job } from '../../assemble/link/pipeline.js'
import type { CompiledWorkflow } from '../../compile.js'
import type { Problem } from '../../diagnostics/problem.js'
import { NO_STAGE } from '../../sources/hooks.js'
import { isPresent, memoized, uniqueBy } from '../../text/collections.js'
import { placeOf } from '../../text/source-file.js'
import { quote } from '../../text/text.js'
import { meaningOf } from '../../workflow/meaning.js'
import { find, get, type Mapping } from '../../yaml/tree.js'
import { differencesOf, distancesBetween, partOf, type Difference } from './differences.js'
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

/** What can be done for one edit: any one of these ways, each of which may take several retouches. */
type Ways = readonly (readonly FileEdit[])[]

const jobAt = ({ pipeline }: CompiledWorkflow, [key, id]: readonly string[]): Job | undefined =>
  key === 'jobs' ? pipeline.jobs.find(job => job.id === id) : undefined

const termsOf = memoized((workflow: EditedWorkflow) => inSourceTerms(workflow, workflow.edited))

/** The edits, but for those of locked jobs. */
const openDifferences = (workflow: EditedWorkflow): Difference[] =>
  differencesOf(termsOf(workflow).from, termsOf(workflow).to).filter(
    ({ path }) => !jobAt(workflow, path)?.lock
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

/** How far each job and root key of each workflow is from its edited form. */
export const distancesOf = (workflows: readonly EditedWorkflow[]): Map<string, number> =>
  new Map(
    workflows.flatMap(({ path, workflow, edited }) =>
      [...distancesBetween(workflow, edited)].map(([part, size]) => [`${path} ${part}`, size] as const)
    )
  )

/** A change is kept if it brings some part nearer, and none further away. */
export const isNearer = (now: ReadonlyMap<string, number>, before: ReadonlyMap<string, number>): boolean =>
  [...now].every(([part, size]) => size <= (before.get(part) ?? 0)) &&
  [...before].some(([part, size]) => (now.get(part) ?? 0) < size)

function obstacleOf(
  job: Job | undefined,
  key: string | undefined,
  error: Problem | undefined
): [string, string] {
  if (job?.lock)
    return [
      `the job is locked at ${placeOf(job.lock.at.span)}`,
      'undo this edit, and ask the owners of that file'
    ]
  if (job?.origin === 'required check')
    return ['this job is generated', 'undo this edit; "required_check" sets only its name and its runner']
  if (job?.origin === 'changed paths')
    return ['this job is generated', 'undo this edit, and change "paths" or "paths_runner" in the sources']
  if ((job?.guard ?? job?.selection) && key === 'if')
    return ['its guard is generated', 'undo this edit, and change only the condition in brackets at its end']
  if (error) return [error.message, error.hint]
  if (job && job.stage !== NO_STAGE && key === 'needs')
    return [
      'the stages give these "needs"',
      'undo this edit, and move the job or set "wait_for_stage" in the sources'
    ]
  if (job && job.stage !== NO_STAGE && key === 'name')
    return [
      '"job_names" gives the name its form',
      'undo this edit, or keep the stage and the package in the name'
    ]
  return ['no change to the sources gives it', 'undo this edit, and make it in the sources']
}

/**
 * Says which edits stand in the way.
 * @param error What trying one of them gave, if that was an error.
 */
export function unabsorbed(workflow: EditedWorkflow, error: Problem | undefined): Problem[] {
  const left = differencesOf(meaningOf(workflow.workflow), meaningOf(workflow.edited))
  // The generated parts only follow the others.
  const ownFirst = left.filter(
    ({ path }) =>
      !['needs', 'if'].includes(path[2] ?? '') && jobAt(workflow, path)?.origin !== 'required check'
  )
  return uniqueBy(ownFirst.length > 0 ? ownFirst : left, ({ path }) => partOf(path)).map(({ path }) => {
    const [root = '', id, key] = path
    const [fault, hint] = obstacleOf(jobAt(workflow, path), key, error)
    const keys = path.map((name, at) => find(get(workflow.edited, ...path.slice(0, at)), name)?.key)
    const what =
      root !== 'jobs' ? quote(root) : `${key === undefined ? '' : `${quote(key)} in `}job ${quote(id ?? '')}`
    return {
      code: 'not-absorbable',
      at: keys.findLast(isPresent)?.span ?? workflow.path,
      message: `the edit of ${what} cannot be absorbed: ${fault}`,
      hint
    }
  })
}
