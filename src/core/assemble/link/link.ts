import type { Problem, Report } from '../../diagnostics/problem.js'
import { get, nameOf, type Entry, type Mapping } from '../../yaml/tree.js'
import type { Bodies } from '../customize/customize.js'
import { Ancestry } from './ancestry.js'
import { inRunOrder } from './cycles.js'
import { withExpressionNeeds, withOutputJobs } from './expression-needs.js'
import { withGuards } from './guards.js'
import { checkLockedSkips } from './locks.js'
import { withDisplayName } from './names.js'
import { warnOfManyNeeds, withNeedsList, withOwnNeeds } from './needs.js'
import type { Pipeline } from './pipeline.js'
import { JobIndex } from './references.js'
import { isRequiredCheck, requiredCheck } from './required-check.js'
import { warnOfSkips } from './skips.js'
import { withoutImpliedNeeds, withStageNeeds } from './stages.js'

const KEY_PLACES = new Map([
  ['name', -2],
  ['needs', -1],
  ['steps', 1]
])

function inKeyOrder(body: Mapping): Mapping {
  const place = (member: Entry): number => KEY_PLACES.get(nameOf(member)) ?? 0
  return { ...body, flow: false, entries: body.entries.toSorted((a, b) => place(a) - place(b)) }
}

/** The last phase: what each job waits for, what a skip does to it, and its name. */
export function link({ sources, root, jobs: enabled, disabled }: Bodies, report: Report): Pipeline {
  const { configuration, isComplete } = sources
  const index = new JobIndex([...enabled, ...disabled], report)
  const own = enabled.map(job => withOwnNeeds(job, index, isComplete, report))
  const staged = withStageNeeds(own, configuration.stages)
  const cycles: Problem[] = []
  const ancestry = new Ancestry(inRunOrder(staged, problem => cycles.push(problem)))
  cycles.forEach(report)

  const stages = new Set(configuration.stages)
  const isSure =
    isComplete &&
    cycles.length === 0 &&
    staged.every(job => !job.lacksNeeds && !job.isBroken && stages.has(job.stage))
  const jobs = staged.map(job =>
    withExpressionNeeds(withoutImpliedNeeds(job, ancestry), index, ancestry, isSure, report)
  )
  const setting = get(configuration.keys, 'on_skip')
  if (cycles.length === 0) {
    if (!setting) warnOfSkips(jobs, ancestry, report)
    checkLockedSkips(ancestry.sorted(jobs), sources, report)
  }
  const guarded = withGuards(jobs, ancestry, configuration.onSkip === 'continue' ? setting?.span : undefined)
  const named = guarded.map(job => withDisplayName(job, configuration.jobNames))
  const all = [...named, ...requiredCheck(configuration, named, report)]
  warnOfManyNeeds(all, sources, report)
  return {
    sources,
    stages: configuration.stages,
    disabled,
    jobs: all.map(job => ({ ...job, body: inKeyOrder(withNeedsList(job)) })),
    root: root.map(member =>
      withOutputJobs(member, index, name => isSure && !isRequiredCheck(name, configuration), report)
    )
  }
}
