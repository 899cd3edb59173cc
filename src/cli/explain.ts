import type { CustomizedJob } from '../core/assemble/customize/directives.js'
import { hasErrors, judge } from '../core/diagnostics/diagnostic.js'
import { didYouMean, suggest } from '../core/diagnostics/suggest.js'
import { SEPARATOR } from '../core/sources/ids.js'
import { quote } from '../core/text/text.js'
import { explanation, explanationJson } from '../report/explain.js'
import type { Built } from '../workspace/operations/build.js'
import { withDiagnostics, type Outcome } from '../workspace/operations/outcome.js'
import type { View } from './terminal.js'

const jobsOf = ({ pipeline }: Built): CustomizedJob[] => [...pipeline.jobs, ...pipeline.disabled]

/** The jobs that `name` stands for: by their ids in the workflow if any has it, else by their short ones. */
function jobsNamed(name: string, jobs: readonly CustomizedJob[]): CustomizedJob[] {
  const wanted = name.toLowerCase()
  const exact = jobs.filter(({ id }) => id.toLowerCase() === wanted)
  return exact.length > 0 ? exact : jobs.filter(({ id }) => id.toLowerCase().endsWith(SEPARATOR + wanted))
}

export function explain(name: string, outcome: Outcome): [Outcome, View] {
  const all = outcome.workflows.flatMap(jobsOf)
  const found = new Set(jobsNamed(name, all))
  const foundIn = (built: Built): CustomizedJob[] => jobsOf(built).filter(job => found.has(job))
  const view: View = {
    text: (built, paint) =>
      foundIn(built)
        .map(job => explanation(job, built, paint))
        .join('\n'),
    separator: '\n',
    json: built => ({ explained: foundIn(built).map(job => explanationJson(job, built)) })
  }
  if (found.size > 0 || hasErrors(outcome.diagnostics))
    return [{ ...outcome, workflows: outcome.workflows.filter(built => foundIn(built).length > 0) }, view]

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
    withDiagnostics(
      outcome,
      judge([{ code: 'unknown-job', message: `there is no job ${quote(name)}`, hint }])
    ),
    view
  ]
}
