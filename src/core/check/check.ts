import type { Job, Pipeline } from '../assemble/link/pipeline.js'
import type { Problem, Report } from '../diagnostics/problem.js'
import { MAX_EXPRESSION_LENGTH } from '../text/limits.js'
import { asText, entry, find, get, mapping, omit, scalar, set, type Mapping } from '../yaml/tree.js'
import { checkNumberSpelling } from './mistakes/number-spelling.js'
import { complaintsAbout } from './refusals/parser/parser.js'
import { problemsOf } from './refusals/parser/problems.js'
import { checkRefusals } from './refusals/refusals.js'

/** A mistake is easier to place in the `if` as it was written. Only its length can spoil a guard. */
function withOwnCondition({ body, guard, condition }: Job): Mapping {
  if (!guard || (asText(get(body, 'if')) ?? '').length > MAX_EXPRESSION_LENGTH) return body
  const own = condition?.node
  return own ? set(body, 'if', own) : omit(body, 'if')
}

/** The workflow without what is already reported or known to be right, so that nothing is said twice. */
function toCheck({ root, jobs }: Pipeline): Mapping {
  const sound = jobs
    .filter(job => !job.isBroken)
    .map(job => ({ key: job.key, value: omit(withOwnCondition(job), 'needs') }))
  const on = find(mapping(root), 'on') ? [] : [entry('on', scalar('push'))]
  return mapping([...root, ...on, entry('jobs', mapping(sound))])
}

/** Half a job, under the id of a package's, is an `extend` that lacks its directive. */
function withExtendHint(problem: Problem, { jobs }: Pipeline): Problem {
  const own = problem.message.includes('"runs-on"')
    ? jobs.find(job => !job.package && job.key.span === problem.at)
    : undefined
  const owner =
    own && jobs.find(job => job.package && job.stage === own.stage && job.sourceId === own.id)?.package
  return owner
    ? { ...problem, hint: `to change the package's job of that id, add extend: {provided_by: ${owner.id}}` }
    : problem
}

/** Checks the assembled workflow as GitHub would, and reports at the sources. */
export function validate(pipeline: Pipeline, report: Report): void {
  const workflow = toCheck(pipeline)
  for (const problem of problemsOf(complaintsAbout(workflow))) report(withExtendHint(problem, pipeline))
  checkRefusals(workflow, report)
  checkNumberSpelling(workflow, report)
}
