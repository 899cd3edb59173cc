import type { CustomizedJob } from '../assemble/customize/directives.js'
import { isEnabled } from '../assemble/expand/enabled.js'
import { generatedJob } from '../assemble/link/generated-job.js'
import type { Pipeline } from '../assemble/link/pipeline.js'
import { IGNORE_PROBLEMS, type Problem, type Report } from '../diagnostics/problem.js'
import { MAX_OUTPUT_BYTES } from '../text/limits.js'
import { isFromInput } from '../text/source-file.js'
import { weigh } from '../yaml/size.js'
import {
  asMapping,
  entry,
  get,
  mapping,
  omit,
  scalar,
  sequence,
  set,
  type Mapping,
  type Node
} from '../yaml/tree.js'
import { badConcurrency } from './refusals/concurrency.js'
import { badMatrix } from './refusals/matrix.js'
import { complaintsAbout } from './refusals/parser/parser.js'
import { isIncomplete, problemsOf } from './refusals/parser/problems.js'
import { badUses } from './refusals/uses.js'
import type { Subject } from './subject.js'
import { writtenStepsOf } from './written-steps.js'

// A job or a step that is off is not in the workflow, so its mistakes would first show in a repository that turns it on.

interface UnusedPart {
  readonly job: CustomizedJob
  readonly kind: 'job' | 'step'
  /** The job, or a job that holds only the step. */
  readonly body: Mapping
}

/** Assembly reads these keys, so GitHub's parser has no say in them. */
const ASSEMBLY_KEYS = ['needs', 'paths', 'wait_for_stage']

function withoutEnabled(step: Node): Node {
  const [own, group] = [asMapping(step), get(step, 'parallel')]
  if (!own) return step
  const bare = omit(own, 'enabled')
  return group?.kind === 'sequence'
    ? set(bare, 'parallel', { ...group, items: group.items.map(withoutEnabled) })
    : bare
}

function unusedPartsOf({ jobs, disabled }: Pipeline): UnusedPart[] {
  // `disable` may be a repository's only way round a mistake in a library's job.
  const off = disabled.filter(
    job => job.off?.isOwn === true || job.changes.every(({ directive }) => directive.kind !== 'disable')
  )
  const stepsOff = (job: CustomizedJob): UnusedPart[] =>
    writtenStepsOf(job)
      .filter(step => !isEnabled(step, IGNORE_PROBLEMS))
      .map(step => ({
        job,
        kind: 'step',
        body: mapping([entry('runs-on', scalar('any')), entry('steps', sequence([withoutEnabled(step)]))])
      }))
  return [
    ...off.map((job): UnusedPart => ({ job, kind: 'job', body: omit(job.body, ...ASSEMBLY_KEYS) })),
    ...[...jobs, ...off].flatMap(stepsOff)
  ].filter(({ job }) => job.errorsIn.length === 0)
}

/** Whoever turns a job on may also give it what it lacks, so a missing key is no mistake. */
function refusalsIn({ job, body }: UnusedPart, subject: Subject): Problem[] {
  const workflow = mapping([
    entry('on', scalar('push')),
    entry('jobs', mapping([{ key: job.key, value: body }]))
  ])
  const problems = problemsOf(complaintsAbout(workflow).filter(complaint => !isIncomplete(complaint)))
  const linked = { ...generatedJob(job.id, job.origin, [], subject.configuration, job.key.span), ...job }
  for (const rule of [badUses, badMatrix, badConcurrency])
    rule({ job: linked, body, sites: [], expressions: [] }, subject, problem => problems.push(problem))
  return problems
}

/** @param reported What the workflow itself has: a step that a patch turns on is checked there. */
export function checkUnusedJobs(
  pipeline: Pipeline,
  subject: Subject,
  reported: readonly Problem[],
  report: Report
): void {
  const placeOf = ({ at }: Problem): string => (typeof at === 'object' ? `${at.start} ${at.file.path}` : '')
  const taken = new Set(reported.map(placeOf))
  // No other limit counts what is off, and aliases can make it huge.
  let room = MAX_OUTPUT_BYTES
  for (const part of unusedPartsOf(pipeline)) {
    room -= weigh(part.body, room)
    if (room < 0) return
    for (const problem of refusalsIn(part, subject)) {
      const { at, message } = problem
      // An input is often left empty while the job that reads it is off.
      if (typeof at !== 'object' || isFromInput(at) || at.inputs || taken.has(placeOf(problem))) continue
      report({
        ...problem,
        code: 'unused-job-syntax',
        message: `${message}; GitHub will refuse the workflow once the ${part.kind} is turned on`
      })
    }
  }
}
