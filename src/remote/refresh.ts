import { inTemporaryFolder } from '../git/git.js'
import { planConverging, type ConvergeOptions } from '../workspace/operations/converge/converge.js'
import { withConflictsResolved } from '../workspace/plan/at-head.js'
import type { Plan } from '../workspace/plan/plan.js'
import { Downloads } from './downloads.js'
import type { Fetcher } from './fetcher.js'
import { withNewBases } from './new-bases.js'
import { withNewerReleases, withRollbacks } from './releases.js'
import type { Server } from './server.js'

/** Adds what only the server's tags and history can tell. */
export const withReleaseNews = async (plan: Plan, fetcher: Fetcher): Promise<Plan> => {
  const checked = await withRollbacks(await withConflictsResolved(plan), fetcher)
  return withNewerReleases(checked, fetcher)
}

/** Assembles the workflows from what the server has now, and writes nothing. */
export const refresh = (options: ConvergeOptions, server: Server): Promise<Plan> =>
  inTemporaryFolder(async folder => {
    const downloads = new Downloads(server, folder)
    const plan = await downloads.settled(upstream => planConverging({ ...options, upstream }))
    // Not in `withReleaseNews`: this reads the folder that the manifest names, which a rollout's token must not do.
    return withReleaseNews(await withNewBases(plan, downloads.fetcher), downloads.fetcher)
  })
