import type { CustomizedJob } from '../core/assemble/customize/directives.js'
import { hasErrors, judge } from '../core/diagnostics/diagnostic.js'
import { didYouMean, suggest } from '../core/diagnostics/suggest.js'
import { SEPARATOR } from '../core/sources/ids.js'
import { quote } from '../core/text/text.js'
import { explanation, explanationJson } from '../report/explain.js'
import { withDiagnostics, type Plan, type PlannedWorkflow } from '../workspace/plan/plan.js'
import type { View } from './terminal.js'

const jobsOf = ({ pipeline }: PlannedWorkflow): CustomizedJob[] => [...pipeline.jobs, ...pipeline.disabled]

/** The jobs that `name` stands for: by their ids in the workflow if any has it, else by their short ones. */
function jobsNamed(name: string, jobs: readonly CustomizedJob[]): CustomizedJob[] {
  const wanted = name.toLowerCase()
  const exact = jobs.filter(({ id }) => id.toLowerCase() === wanted)
  return exact.length > 0 ? exact : jobs.filter(({ id }) => id.toLowerCase().endsWith(SEPARATOR + wanted))
}

export function explain(name: string, plan: Plan): [Plan, View] {
  const all = plan.workflows.flatMap(jobsOf)
  const found = new Set(jobsNamed(name, all))
  const foundIn = (planned: PlannedWorkflow): CustomizedJob[] => jobsOf(planned).filter(job => found.has(job))
  const view: View = {
    text: (planned, paint) =>
      foundIn(planned)
        .map(job => explanation(job, planned, paint))
        .join('\n'),
    separator: '\n',
    json: planned => ({ explained: foundIn(planned).map(job => explanationJson(job, planned)) })
  }
  if (found.size > 0 || hasErrors(plan.diagnostics))
    return [{ ...plan, workflows: plan.workflows.filter(planned => foundIn(planned).length > 0) }, view]

  const hint =
    didYouMean(
      name,
      all.map(({ sourceId }) => sourceId)
    ) ??
    suggest(
      name,
      all.map(({ id }) => id),
      'the jobs are'
    )
  return [
    withDiagnostics(plan, judge([{ code: 'unknown-job', message: `there is no job ${quote(name)}`, hint }])),
    view
  ]
}
