import type { CustomizedJob } from '../core/assemble/customize/directives.js'
import { hasErrors, judge } from '../core/diagnostics/diagnostic.js'
import { didYouMean, suggest } from '../core/diagnostics/suggest.js'
import { SEPARATOR } from '../core/sources/ids.js'
import { quote } from '../core/text/text.js'
import { WORKFLOW_KEYS } from '../core/workflow/root.js'
import {
  explanation,
  explanationJson,
  keyExplanation,
  keyExplanationJson,
  rootKeyOf,
  type RootKey
} from '../report/explain.js'
import { withDiagnostics, type Plan, type PlannedWorkflow } from '../workspace/plan/plan.js'
import type { View } from './terminal.js'

const jobsOf = ({ pipeline }: PlannedWorkflow): CustomizedJob[] => [...pipeline.jobs, ...pipeline.disabled]

/** The jobs that `name` stands for: by their ids in the workflow if any has it, else by their short ones. */
function jobsNamed(name: string, jobs: readonly CustomizedJob[]): CustomizedJob[] {
  const wanted = name.toLowerCase()
  const exact = jobs.filter(({ id }) => id.toLowerCase() === wanted)
  return exact.length > 0 ? exact : jobs.filter(({ id }) => id.toLowerCase().endsWith(SEPARATOR + wanted))
}

/** The root key `name` in each workflow whose sources mention it. If none does, that is said of every workflow. */
function keysNamed(name: string, { workflows }: Plan, isJob: boolean): Map<PlannedWorkflow, RootKey> {
  const all = workflows.map(planned => [planned, rootKeyOf(name, planned.pipeline)] as const)
  const isKey = WORKFLOW_KEYS.includes(name) || all.some(([, { entry }]) => entry)
  if (!isKey) return new Map()
  const mentioned = all.filter(([, { entry, history }]) => entry ?? history.length > 0)
  return new Map(mentioned.length > 0 || isJob ? mentioned : all)
}

export function explain(name: string, plan: Plan): [Plan, View] {
  const all = plan.workflows.flatMap(jobsOf)
  const found = new Set(jobsNamed(name, all))
  const keys = keysNamed(name, plan, found.size > 0)
  const jobsIn = (planned: PlannedWorkflow): CustomizedJob[] => jobsOf(planned).filter(job => found.has(job))
  const view: View = {
    text: (planned, paint) => {
      const key = keys.get(planned)
      return [
        ...jobsIn(planned).map(job => explanation(job, planned, paint)),
        ...(key ? [keyExplanation(key, planned, paint)] : [])
      ].join('\n')
    },
    separator: '\n',
    json: planned => {
      const key = keys.get(planned)
      return {
        explained: jobsIn(planned).map(job => explanationJson(job, planned)),
        explainedKey: key && keyExplanationJson(key)
      }
    }
  }
  if (found.size + keys.size > 0 || hasErrors(plan.diagnostics))
    return [
      {
        ...plan,
        workflows: plan.workflows.filter(planned => keys.has(planned) || jobsIn(planned).length > 0)
      },
      view
    ]

  const hint =
    didYouMean(name, [...all.map(({ sourceId }) => sourceId), ...WORKFLOW_KEYS]) ??
    suggest(
      name,
      all.map(({ id }) => id),
      'name a root key such as "concurrency", or a job; the jobs are'
    )
  const message = `there is no job ${quote(name)}, and no root key of that name`
  return [withDiagnostics(plan, judge([{ code: 'unknown-job', message, hint }])), view]
}
