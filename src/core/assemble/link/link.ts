import type { Report } from '../../diagnostics/problem.js'
import { NO_STAGE } from '../../sources/hooks.js'
import { reportUnfilled } from '../../sources/repository-name.js'
import { get, nameOf, type Entry, type Mapping } from '../../yaml/tree.js'
import { withEverywhereOnGenerated } from '../customize/everywhere/everywhere.js'
import { groupOf, isGeneratedJob } from '../expand/declare.js'
import { warnOfDroppedGates } from './dropped-gates.js'
import type { Graph } from './graph.js'
import { withGuards } from './guards.js'
import { withDisplayName } from './names.js'
import { warnOfManyNeeds, withNeedsList } from './needs.js'
import { withFinder } from './paths/finder.js'
import type { Pipeline } from './pipeline.js'
import { requiredCheck } from './required-check.js'
import { warnOfLeftOut, warnOfSkips } from './skips.js'

const KEY_PLACES = new Map([
  ['name', -2],
  ['needs', -1],
  ['steps', 1]
])

/** Without stages, `needs` is all the author's, and stays where it is. */
function inKeyOrder(body: Mapping, isStaged: boolean): Mapping {
  const place = (member: Entry): number =>
    isStaged || nameOf(member) !== 'needs' ? (KEY_PLACES.get(nameOf(member)) ?? 0) : 0
  return { ...body, flow: false, entries: body.entries.toSorted((a, b) => place(a) - place(b)) }
}

/** The last phase: what `paths` and a skip do to each job, its name, and the required check. */
export function link(graph: Graph, path: string, report: Report): Pipeline {
  const { sources, root, disabled, hasCycles } = graph
  const { configuration } = sources
  const { jobs, ancestry } = withFinder(graph, path, report)
  const setting = get(configuration.keys, 'on_skip')
  if (!hasCycles && jobs.some(({ selection }) => selection)) warnOfLeftOut(jobs, ancestry, report)
  else if (!hasCycles && !setting) warnOfSkips(jobs, ancestry, report)
  if (!hasCycles) warnOfDroppedGates(graph, report)
  const guarded = withGuards(jobs, ancestry, configuration.onSkip === 'continue' ? setting?.span : undefined)
  const named = guarded.map(job =>
    withDisplayName(job, isGeneratedJob(job) ? 'source' : configuration.jobNames)
  )
  const all = [...named, ...requiredCheck(configuration, named, report)].map(job =>
    isGeneratedJob(job) ? withEverywhereOnGenerated(job, configuration.everywhere, report) : job
  )
  for (const { body } of all.filter(isGeneratedJob))
    reportUnfilled(body, configuration.file, !!configuration.repository, report)
  warnOfManyNeeds(all, sources, report)
  return {
    sources,
    disabled,
    jobs: all.map(job => ({ ...job, body: inKeyOrder(withNeedsList(job), groupOf(job) !== NO_STAGE) })),
    root
  }
}
