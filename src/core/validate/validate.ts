import type { Pipeline } from '../assemble/pipeline.js'
import type { Report } from '../diagnostics/problem.js'
import { entry, find, mapping, omit, scalar, type Mapping } from '../yaml/tree.js'
import { complaintsAbout } from './github/parser.js'
import { problemsOf } from './github/problems.js'
import { checkNumberSpelling } from './number-spelling.js'
import { checkRefusals } from './refusals.js'

/** The workflow without what is already reported or known to be right, so that nothing is said twice. */
function toCheck({ root, jobs }: Pipeline): Mapping {
  const sound = jobs
    .filter(job => !job.isBroken)
    .map(({ key, body }) => ({ key, value: omit(body, 'needs') }))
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
