import type { Job } from '../../assemble/link/pipeline.js'
import { groupBy } from '../../text/collections.js'

/** A run of depths that could be a stage, at the end of the best way to get there. */
interface Run {
  readonly first: number
  readonly last: number
  readonly count: number
  readonly previous?: Run
}

/**
 * Cuts jobs into as many stages as it can. Each job of a stage gets every job of the one before in its
 * `needs`, so a cut is made only where they all have those already.
 * @param order Each job after all that it needs.
 */
export function cutIntoStages(order: readonly Job[]): Job[][] {
  const depths = new Map<string, number>()
  for (const { id, needs } of order)
    depths.set(
      id,
      needs.reduce((most, need) => Math.max(most, (depths.get(need.id) ?? 0) + 1), 0)
    )
  const levels = groupBy(order, ({ id }) => depths.get(id))
  const needsByDepth = new Map(order.map(job => [job, groupBy(job.needs, ({ id }) => depths.get(id))]))

  /** The lowest depth from which a job needs every job, up to but not including `first`. */
  const reachOf = (job: Job, first: number): number => {
    let depth = first
    while (depth > 0 && needsByDepth.get(job)?.get(depth - 1)?.length === levels.get(depth - 1)?.length)
      depth--
    return depth
  }
  const best = (runs: readonly Run[]): Run | undefined =>
    runs.reduce<Run | undefined>((most, run) => (most && most.count >= run.count ? most : run), undefined)

  const endingAt: Run[][] = Array.from({ length: levels.size }, (_, last) => [{ first: 0, last, count: 1 }])
  for (let first = 1; first < levels.size; first++)
    for (let last = first, reach = 0; last < levels.size; last++) {
      for (const job of levels.get(last) ?? []) reach = Math.max(reach, reachOf(job, first))
      const lowest = reach
      const previous = best(endingAt[first - 1]?.filter(run => run.first >= lowest) ?? [])
      if (!previous) break
      endingAt[last]?.push({ first, last, count: previous.count + 1, previous })
    }

  const stages: Job[][] = []
  for (let run = best(endingAt.at(-1) ?? []); run; run = run.previous) {
    const { first, last } = run
    stages.unshift(
      Array.from({ length: last - first + 1 }, (_, index) => levels.get(first + index) ?? []).flat()
    )
  }
  return stages
}
