import { Refusal } from '../core/diagnostics/problem.js'
import { groupBy } from '../core/text/collections.js'
import { quote } from '../core/text/text.js'
import { unless, type Client } from './client.js'
import type { Pull } from './decide.js'
import type { Edit } from './edits.js'
import type { Target } from './settings.js'

export interface Repository extends Target {
  readonly client: Client
}

export async function tipOf({ client, owner, repo, branch }: Repository): Promise<string | undefined> {
  return (await unless([404], client.rest.git.getRef({ owner, repo, ref: `heads/${branch}` })))?.data.object
    .sha
}

/** A fork's branch may have the same name as ours, and a deleted fork has no repository. */
const repositoryOf = ({ repo }: { repo: { id: number } | null }): number | undefined => repo?.id

/** A search with no filter gives up on closed pull requests after this many hundreds. */
const MOST_PAGES = 10

/** The branch's pull requests, newest first, as far as the open one. */
export const pullsOf = (repository: Repository): Promise<Pull[]> =>
  listed(repository, { state: 'all', head: `${repository.owner}:${repository.branch}` })

/** The same without the `head` filter, which finds nothing in a fork that has its parent's owner. */
export async function searchedPullsOf(repository: Repository, isOnlyOpen: boolean): Promise<Pull[]> {
  const open = await listed(repository, { state: 'open' })
  return open.length > 0 || isOnlyOpen ? open : listed(repository, { state: 'closed' })
}

async function listed(
  { client, owner, repo, branch, base }: Repository,
  filter: { state: 'open' | 'closed' | 'all'; head?: string }
): Promise<Pull[]> {
  const pulls: Pull[] = []
  let pages = 0
  for await (const { data } of client.paginate.iterator(client.rest.pulls.list, {
    owner,
    repo,
    per_page: 100,
    ...filter
  })) {
    for (const { number, html_url: url, body, head, merged_at, ...pull } of data)
      if (head.ref === branch && repositoryOf(head) === repositoryOf(pull.base))
        pulls.push({
          number,
          url,
          body: body ?? '',
          base: pull.base.ref,
          head: head.sha,
          state: pull.state === 'open' ? 'open' : merged_at ? 'merged' : 'closed'
        })
    if (pulls.some(pull => pull.state === 'open' && pull.base === base)) break
    if (filter.state === 'closed' && (pulls.length > 0 || ++pages === MOST_PAGES)) break
  }
  return pulls
}

export const compareWithBase = (
  { client, owner, repo, base }: Repository,
  commit: string,
  page = 1,
  size = 100
) =>
  unless(
    [404],
    client.rest.repos.compareCommitsWithBasehead({
      owner,
      repo,
      basehead: `${base}...${commit}`,
      per_page: size,
      page
    })
  )

/** Refuses a checkout that is not on the base. Gives the base's tree, and how far it is ahead. */
export async function requireOnBase(
  repository: Repository,
  commit: string
): Promise<{ behindBy: number; tree: string }> {
  const comparison = (await compareWithBase(repository, commit, 1, 1))?.data
  if (comparison?.ahead_by === 0)
    return { behindBy: comparison.behind_by, tree: comparison.base_commit.commit.tree.sha }
  throw new Refusal({
    code: 'pull-request',
    message: `the checked-out commit ${commit.slice(0, 12)} is not on the branch ${quote(repository.base)} of ${repository.owner}/${repository.repo}`,
    hint: 'check that branch out and make no commit before this step, or correct "pr-base" and "pr-repository"'
  })
}

/** The hashes of some paths in a tree. One read serves, but in a repository too large for GitHub to list. */
async function hashesIn(
  repository: Repository,
  tree: string,
  paths: readonly string[]
): Promise<Map<string, string>> {
  const { client, owner, repo } = repository
  const whole = (await client.rest.git.getTree({ owner, repo, tree_sha: tree, recursive: '1' })).data
  const top = whole.truncated ? (await client.rest.git.getTree({ owner, repo, tree_sha: tree })).data : whole
  const hashes = new Map(top.tree.map(({ path, sha }) => [path, sha]))
  for (const [folder, inside] of groupBy(
    whole.truncated ? paths.filter(path => path.includes('/')) : [],
    path => path.split('/')[0] ?? ''
  )) {
    const subtree = top.tree.find(({ path, type }) => path === folder && type === 'tree')
    const found = subtree
      ? await hashesIn(
          repository,
          subtree.sha,
          inside.map(path => path.slice(folder.length + 1))
        )
      : []
    for (const [path, sha] of found) hashes.set(`${folder}/${path}`, sha)
  }
  return hashes
}

/** Whether a tree has the edited paths as they are on one side of the edits. */
export async function treeHolds(
  repository: Repository,
  tree: string,
  edits: readonly Edit[],
  side: 'before' | 'after'
): Promise<boolean> {
  const hashes = await hashesIn(
    repository,
    tree,
    edits.map(({ path }) => path)
  )
  return edits.every(edit => hashes.get(edit.path) === edit[side])
}
