import type { Job } from '../../assemble/link/pipeline.js'
import type { Problem } from '../../diagnostics/problem.js'
import { NO_STAGE } from '../../sources/hooks.js'
import { isPresent, uniqueBy } from '../../text/collections.js'
import { placeOf } from '../../text/source-file.js'
import { listOf, oneLine, quote } from '../../text/text.js'
import { meaningOf } from '../../workflow/meaning.js'
import { find, get } from '../../yaml/tree.js'
import { differencesOf, partOf } from '../patch/differences.js'
import type { Configuration } from '../../sources/configuration.js'
import { entryNameOf } from './file-edit.js'
import { changesUndoneBy } from './opt-outs.js'
import { jobAt, type EditedWorkflow } from './edited-workflow.js'

/** Why an edit of a job's key cannot be absorbed, and what to do. */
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
  if (job?.everywhere)
    return [
      `the changes under "everywhere" apply after every directive, and this job takes ${listOf(job.everywhere.map(({ name }) => quote(name)))}`,
      `undo this edit; or opt out in the manifest, by giving that change jobs: {append: ['!${job.id}']}`
    ]
  return ['no change to the sources gives it', 'undo this edit, and make it in the sources']
}

/** Why an edit that undoes a change under `everywhere` cannot be absorbed, and how to opt out by hand. */
function obstacleOfChange(
  name: string,
  job: Job | undefined,
  configuration: Configuration
): [string, string] {
  const optOut = job
    ? `jobs: {append: ['!${job.id}']}`
    : `workflows: {append: ['!${entryNameOf(configuration)}']}`
  return [
    `it undoes the change ${quote(name)} under "everywhere", and an opt-out would also take away what that change does elsewhere`,
    `undo this edit; or write "${oneLine(`${name}: {${optOut}}`)}" under "everywhere" in ${configuration.file.path}, and add back what you still want`
  ]
}

/**
 * Says which edits stand in the way.
 * @param error What trying one of them gave, if that was an error.
 */
export function unabsorbed(workflow: EditedWorkflow, error: Problem | undefined): Problem[] {
  const left = differencesOf(meaningOf(workflow.workflow), meaningOf(workflow.edited))
  // Assembly derives `needs`, guards and the required check from the rest, so they are blamed only if nothing else is.
  const ownFirst = left.filter(
    ({ path }) =>
      !['needs', 'if'].includes(path[2] ?? '') && jobAt(workflow.pipeline, path)?.origin !== 'required check'
  )
  return uniqueBy(ownFirst.length > 0 ? ownFirst : left, ({ path }) => partOf(path)).map(({ path }) => {
    const [root = '', id, key] = path
    const job = jobAt(workflow.pipeline, path)
    const [change] = left.filter(one => partOf(one.path) === partOf(path)).flatMap(changesUndoneBy)
    const [fault, hint] =
      change === undefined || job?.lock || error
        ? obstacleOf(job, key, error)
        : obstacleOfChange(change, job, workflow.pipeline.sources.configuration)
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
