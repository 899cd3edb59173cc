import type { Problem, Report } from '../diagnostics/problem.js'
import { conditionOf } from '../expressions/condition.js'
import { get, type Entry } from '../yaml/tree.js'
import { Ancestry } from './ancestry.js'
import { checkLockedSkips } from './contracts.js'
import { inRunOrder } from './cycles.js'
import { withExpressionNeeds, withOutputJobs } from './expression-needs.js'
import { withGuards } from './guards.js'
import { withOwnNeeds } from './needs.js'
import type { Job, Sources } from './pipeline.js'
import { JobIndex } from './references.js'
import { isRequiredCheck } from './required-check.js'
import { warnOfSkips } from './skips.js'
import { withoutImpliedNeeds, withStageNeeds, withWaitForStage } from './stages.js'

export interface Linked {
  readonly jobs: readonly Job[]
  readonly root: readonly Entry[]
}

/** Settles what each job waits for, and what a skip does to it. */
export function link(
  { jobs: enabled, root }: Linked,
  disabled: readonly Job[],
  sources: Sources,
  report: Report
): Linked {
  const { configuration, isComplete } = sources
  const index = new JobIndex([...enabled, ...disabled], report)
  const own = enabled.map(job => withOwnNeeds(withWaitForStage(job, report), index, isComplete, report))
  const staged = withStageNeeds(own, configuration.stages)
  const cycles: Problem[] = []
  const ancestry = new Ancestry(inRunOrder(staged, problem => cycles.push(problem)))
  cycles.forEach(report)

  const stages = new Set(configuration.stages)
  const isSure =
    isComplete &&
    cycles.length === 0 &&
    staged.every(job => !job.lacksNeeds && !job.isBroken && stages.has(job.stage))
  const jobs = staged
    .map(job => withExpressionNeeds(withoutImpliedNeeds(job, ancestry), index, ancestry, isSure, report))
    .map(job => ({ ...job, condition: conditionOf(job.body) }))
  const setting = get(configuration.keys, 'on_skip')
  if (cycles.length === 0) {
    if (!setting) warnOfSkips(jobs, ancestry, report)
    checkLockedSkips(ancestry.sorted(jobs), sources, report)
  }
  return {
    jobs: setting && configuration.onSkip === 'continue' ? withGuards(jobs, ancestry, setting.span) : jobs,
    root: root.map(member =>
      withOutputJobs(member, index, name => isSure && !isRequiredCheck(name, configuration), report)
    )
  }
}
