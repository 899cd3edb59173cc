import type { Report } from '../../diagnostics/problem.js'
import { listOf } from '../../text/text.js'
import type { Dependency, JobWithNeeds } from './pipeline.js'

interface Visit<Kind = JobWithNeeds> {
  readonly job: Kind
  next: number
}

function reportCycle(path: readonly Visit[], report: Report): void {
  const edges = path.flatMap(({ job, next }): { job: JobWithNeeds; edge: Dependency }[] => {
    const edge = job.needs[next - 1]
    return edge ? [{ job, edge }] : []
  })
  // Stages alone cannot make a cycle, so it has a written entry: start at that.
  const start = edges.findIndex(({ edge }) => edge.reason === 'needs')
  const ordered = [...edges.slice(start), ...edges.slice(0, start)]
  const [first, ...others] = ordered.flatMap(({ job, edge }) =>
    edge.reason === 'needs' ? [{ at: edge.written.span, message: `${job.id} needs ${edge.id}` }] : []
  )
  const ids = ordered.map(({ job }) => job.id)
  const shown = ids.length > 30 ? [...ids.slice(0, 30), `(${ids.length - 30} more)`] : ids
  const automatic = ordered.filter(({ edge }) => edge.reason !== 'needs').map(({ job }) => job.id)
  report({
    code: 'cycle',
    at: first?.at,
    message: `jobs wait for each other in a cycle: ${[...shown, ids[0]].join(' -> ')}`,
    related: others.slice(0, 30),
    hint:
      automatic.length > 0
        ? `remove this entry or move a job: the stage order already makes ${listOf(automatic)} wait`
        : 'remove one of these entries from "needs"'
  })
}

/**
 * Reports each cycle once, and gives the jobs with each one after all that it waits for. One wrong entry
 * closes a cycle through every job of the stages between, so a cycle that shares a job with one already
 * reported is passed over.
 */
export function inRunOrder<Kind extends JobWithNeeds>(jobs: readonly Kind[], report: Report): Kind[] {
  const byId = new Map(jobs.map(job => [job.id, job]))
  const finished = new Set<Kind>()
  const depths = new Map<Kind, number>()
  // A loop, not recursion: a chain of jobs may be deeper than the stack.
  const path: Visit<Kind>[] = []
  let reportedDepth = -1
  const enter = (job: Kind): void => {
    depths.set(job, path.length)
    path.push({ job, next: 0 })
  }

  for (const start of jobs) {
    if (!finished.has(start)) enter(start)
    for (let visit; (visit = path.at(-1));) {
      const edge = visit.job.needs[visit.next++]
      const target = edge && byId.get(edge.id)
      if (!edge) {
        finished.add(visit.job)
        path.pop()
        reportedDepth = Math.min(reportedDepth, path.length - 1)
      } else if (target && !finished.has(target)) {
        const depth = depths.get(target)
        if (depth === undefined) enter(target)
        else if (depth > reportedDepth) {
          reportCycle(path.slice(depth), report)
          reportedDepth = path.length - 1
        }
      }
    }
  }
  return [...finished]
}
