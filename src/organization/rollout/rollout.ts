import { usage } from '../../core/diagnostics/problem.js'
import { uniqueBy } from '../../core/text/collections.js'
import { manualPage } from '../../core/text/product.js'
import { isRefName } from '../../core/text/ref-name.js'
import { quote } from '../../core/text/text.js'
import { isCommit } from '../../core/workflow/uses.js'
import { inTemporaryFolder } from '../../git/git.js'
import { Downloads } from '../../remote/downloads.js'
import { byName, findMembers, type Member } from '../find/members.js'
import { visitAll, type Visit } from '../visit.js'
import { Run, type RolledOut, type RolloutOptions } from './run.js'

export interface Rollout {
  readonly visits: readonly Visit<RolledOut>[]
  /** GitHub's rate limit stopped the run. */
  readonly isRateLimited: boolean
}

/** A checkout goes by its repository's name, and two of one repository would undo each other's pull request. */
function namedAsOnServer(members: readonly Member[]): Member[] {
  const named = members.map(member => ({ ...member, name: member.fullName?.split('/')[1] ?? member.name }))
  uniqueBy(
    members,
    ({ name, fullName }) => fullName?.toLowerCase() ?? name,
    (repeat, first) => {
      throw usage(
        `${quote(first.name)} and ${quote(repeat.name)} are checkouts of one repository`,
        'name only one of them'
      )
    }
  )
  return named.sort(byName)
}

/** Runs `update --fix --prune` for each repository, and keeps one pull request open in each that changes. */
export async function rollout(options: RolloutOptions): Promise<Rollout> {
  const { to, github, isDryRun } = options
  if (to !== undefined && (!isRefName(to) || isCommit(to)))
    throw usage(
      `a rollout cannot move repositories to ${quote(to)}`,
      'name a tag or a branch of the library, such as v2'
    )
  if (!github.server.token && !isDryRun)
    throw usage(
      'a rollout needs a token that can open pull requests',
      `${options.front === 'cli' ? 'set GH_TOKEN to one' : 'give one to the "token" input'}: ${manualPage('organization.md#the-token')}`
    )
  const members = namedAsOnServer(await findMembers(options, github))
  return inTemporaryFolder(async folder => {
    const run = new Run(options, new Downloads(github.server, folder))
    const visits = await visitAll(members, options, { doing: 'Rolling out', read: run.read, act: run.act })
    return { visits, isRateLimited: run.isRateLimited }
  })
}

/** Reads a limit as a user typed it. */
export function limitOf(typed: string | undefined): number | undefined {
  if (typed === undefined || /^\d{1,9}$/.test(typed)) return typed === undefined ? undefined : Number(typed)
  throw usage(
    `the limit ${quote(typed)} is not a whole number`,
    'write how many pull requests may be opened or updated, such as 5'
  )
}
