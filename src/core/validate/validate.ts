import type { Job, Pipeline } from '../assemble/pipeline.js'
import type { Report } from '../diagnostics/problem.js'
import { asText, entry, find, get, mapping, omit, scalar, set, type Mapping } from '../yaml/tree.js'
import { complaintsAbout } from './github/parser.js'
import { problemsOf } from './github/problems.js'
import { checkNumberSpelling } from './number-spelling.js'
import { checkRefusals, MAX_EXPRESSION_LENGTH } from './refusals.js'

/** A mistake is easier to place in the `if` as it was written. Only its length can spoil a guard. */
function withOwnCondition({ body, guard }: Job): Mapping {
  if (!guard || (asText(get(body, 'if')) ?? '').length > MAX_EXPRESSION_LENGTH) return body
  const own = get(guard.unguarded, 'if')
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

/** Checks the assembled workflow as GitHub would, and reports at the sources. */
export function validate(pipeline: Pipeline, report: Report): void {
  const workflow = toCheck(pipeline)
  problemsOf(complaintsAbout(workflow)).forEach(report)
  checkRefusals(workflow, report)
  checkNumberSpelling(workflow, report)
}
