import { noting, type Report } from '../../diagnostics/problem.js'
import { conditionOf } from '../../expressions/condition.js'
import { NO_STAGE } from '../../sources/hooks.js'
import { innerSkipsOf, maySkipByInputs, type LocalFiles } from '../../workflow/local.js'
import type { Bodies } from '../customize/customize.js'
import { isBroken } from '../expand/declare.js'
import { Ancestry } from './ancestry.js'
import { inRunOrder } from './cycles.js'
import { withExpressionNeeds, withOutputJobs } from './expression-needs.js'
import { needsBudget, withOwnNeeds } from './needs.js'
import { withSelections } from './paths/filters.js'
import type { ResolvedJob } from './pipeline.js'
import { JobIndex } from './references.js'
import { isRequiredCheck } from './required-check.js'
import { withoutImpliedNeeds, withStageNeeds } from './stages.js'

/** Which job waits for which, and what each reads of the others. */
export interface Graph extends Bodies {
  readonly jobs: readonly ResolvedJob[]
  readonly ancestry: Ancestry
  readonly hasCycles: boolean
}

export function resolveGraph(bodies: Bodies, files: LocalFiles, report: Report): Graph {
  const { configuration, isComplete } = bodies.sources
  const index = new JobIndex([...bodies.jobs, ...bodies.disabled], bodies.sources, report)
  const spend = needsBudget()
  const own = bodies.jobs.map(job => withOwnNeeds(job, index, bodies.sources, spend, report))
  const staged = configuration.stages ? withStageNeeds(own, configuration.stages) : own
  const cycles = noting(report)
  const ancestry = new Ancestry(inRunOrder(staged, cycles.note))
  const hasCycles = cycles.problems.length > 0

  const stages = new Set(configuration.stages ?? [NO_STAGE])
  const isSure =
    isComplete &&
    !hasCycles &&
    staged.every(job => !job.errorsIn.includes('needs') && !isBroken(job) && stages.has(job.stage))
  const resolved = staged.map(waiting => {
    const job = withExpressionNeeds(withoutImpliedNeeds(waiting, ancestry), index, ancestry, isSure, report)
    return {
      ...job,
      condition: conditionOf(job.body),
      innerSkips: innerSkipsOf(job.body, files),
      skipsByInputs: maySkipByInputs(job.body, files),
      selection: undefined
    }
  })
  const jobs = withSelections(resolved, ancestry, files, report)
  const root = bodies.root.map(member =>
    withOutputJobs(member, index, name => isSure && !isRequiredCheck(name, configuration), report)
  )
  return { ...bodies, root, jobs, ancestry, hasCycles }
}
