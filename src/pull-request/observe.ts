import { groupBy } from '../core/collections.js'
import { Refusal } from '../core/diagnostics/problem.js'
import { quote } from '../core/text.js'
import type { Head } from './checkout.js'
import { unless, type Client } from './client.js'
import type { Branch, Pull, State } from './decide.js'
import type { Edit } from './edits.js'
import { isOurs } from './marks.js'
import type { Target } from './settings.js'

/** A comparison lists no more files than this. */
const MOST_FILES = 300

export interface Remote extends Target {
  readonly client: Client
}

export async function tipOf({ client, owner, repo, branch }: Remote): Promise<string | undefined> {
  return (await unless([404], client.rest.git.getRef({ owner, repo, ref: `heads/${branch}` })))?.data.object
    .sha
}

/** A fork's branch may have the same name as ours, and a deleted fork has no repository. */
const repositoryOf = ({ repo }: { repo: { id: number } | null }): number | undefined => repo?.id

/** The branch's pull requests, newest first, as far as the open one. */
export async function pullsOf(
  { client, owner, repo, branch, base }: Remote,
  state: 'open' | 'all'
): Promise<Pull[]> {
  const pulls: Pull[] = []
  const query = { owner, repo, state, head: `${owner}:${branch}`, per_page: 100 }
  for await (const { data } of client.paginate.iterator(client.rest.pulls.list, query)) {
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
  }
  return pulls
}

const compare = ({ client, owner, repo, base }: Remote, commit: string, page = 1, size = 100) =>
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
  remote: Remote,
  commit: string
): Promise<{ behindBy: number; tree: string }> {
  const comparison = (await compare(remote, commit, 1, 1))?.data
  if (comparison?.ahead_by === 0)
    return { behindBy: comparison.behind_by, tree: comparison.base_commit.commit.tree.sha }
  throw new Refusal({
    code: 'pull-request',
    message: `the checked-out commit ${commit.slice(0, 12)} is not on the branch ${quote(remote.base)} of ${remote.owner}/${remote.repo}`,
    hint: 'check that branch out and make no commit before this step, or correct "pr-base" and "pr-repository"'
  })
}

/** The hashes of some paths in a tree. One read serves, but in a repository too large for GitHub to list. */
async function hashesIn(
  remote: Remote,
  tree: string,
  paths: readonly string[]
): Promise<Map<string, string>> {
  const { client, owner, repo } = remote
  const whole = (await client.rest.git.getTree({ owner, repo, tree_sha: tree, recursive: '1' })).data
  const listed = whole.truncated
    ? (await client.rest.git.getTree({ owner, repo, tree_sha: tree })).data
    : whole
  const hashes = new Map(listed.tree.map(({ path, sha }) => [path, sha]))
  for (const [folder, inside] of groupBy(
    whole.truncated ? paths.filter(path => path.includes('/')) : [],
    path => path.split('/')[0] ?? ''
  )) {
    const subtree = listed.tree.find(({ path, type }) => path === folder && type === 'tree')
    const found = subtree
      ? await hashesIn(
          remote,
          subtree.sha,
          inside.map(path => path.slice(folder.length + 1))
        )
      : []
    for (const [path, sha] of found) hashes.set(`${folder}/${path}`, sha)
  }
  return hashes
}

async function holds(
  remote: Remote,
  tree: string,
  edits: readonly Edit[],
  side: 'before' | 'after'
): Promise<boolean> {
  const hashes = await hashesIn(
    remote,
    tree,
    edits.map(({ path }) => path)
  )
  return edits.every(edit => hashes.get(edit.path) === edit[side])
}

/** @param isDeclined Spares the one read that cannot then matter. */
async function branchAt(
  remote: Remote,
  tip: string,
  edits: readonly Edit[],
  head: Head,
  isDeclined: boolean
): Promise<Branch> {
  const other = { tip, hasSameContent: false, isOvertaken: false }
  const first = (await compare(remote, tip))?.data
  // No common ancestor.
  if (!first) return { ...other, foreign: tip }

  const commits = [...first.commits]
  for (let page = 2; ; page++) {
    const foreign = commits.find(({ commit }) => !isOurs(commit.message, commit.tree.sha))
    if (foreign) return { ...other, foreign: foreign.sha }
    if (commits.length >= first.total_commits) break
    const more = (await compare(remote, tip, page))?.data.commits ?? []
    if (more.length === 0) return { ...other, foreign: tip }
    commits.push(...more)
  }

  const { files = [], merge_base_commit: fork } = first
  const made = new Map<string, string | undefined>()
  for (const { status, previous_filename: old } of files)
    if (status === 'renamed' && old) made.set(old, undefined)
  for (const { status, filename, sha } of files)
    made.set(filename, status === 'removed' ? undefined : (sha ?? undefined))
  const wanted = new Map(edits.map(({ path, after }) => [path, after]))
  const hasSameContent =
    edits.length > 0 &&
    [...made].every(([path, hash]) => wanted.has(path) && wanted.get(path) === hash) &&
    (made.size === wanted.size ||
      (files.length >= MOST_FILES &&
        (await holds(remote, commits.at(-1)?.commit.tree.sha ?? tip, edits, 'after'))))
  const isOvertaken =
    hasSameContent &&
    !isDeclined &&
    fork.sha !== head.commit &&
    !(await holds(remote, fork.commit.tree.sha, edits, 'before'))
  return { tip, hasSameContent, isOvertaken, behindBy: first.behind_by }
}

/**
 * Reads the state in as few requests as it can: three, when there is nothing to do. To save one, it takes
 * an open pull request's word for the branch's tip, which may lag; `confirmed` must come before any write.
 */
export async function observe(remote: Remote, edits: readonly Edit[], head: Head): Promise<State> {
  const { base } = remote
  const differs = edits.length > 0
  const pulls = await pullsOf(remote, differs ? 'all' : 'open')
  const open = pulls.filter(({ state }) => state === 'open')
  const pull = open.find(one => one.base === base) ?? open[0] ?? pulls[0]
  if (!differs && !pull) return { differs, base }

  const tip = pull?.state === 'open' ? pull.head : await tipOf(remote)
  if (tip === undefined) return { differs, base, pull }
  // After a squash or a rebase the branch's commits are not on the base, yet nothing is lost with them.
  if (pulls.some(({ state, head: last }) => state === 'merged' && last === tip) && pull?.state !== 'open')
    return { differs, base, pull, branch: { tip, hasSameContent: false, isOvertaken: false } }
  return {
    differs,
    base,
    pull,
    branch: await branchAt(remote, tip, edits, head, pull?.state === 'closed' && pull.head === tip)
  }
}

async function withTrueTip(remote: Remote, state: State, edits: readonly Edit[], head: Head): Promise<State> {
  if (state.pull?.state !== 'open') return state
  const tip = await tipOf(remote)
  if (tip === state.branch?.tip) return state
  return { ...state, branch: tip === undefined ? undefined : await branchAt(remote, tip, edits, head, false) }
}

/** The state with all that must be known before a write. */
export async function confirmed(
  remote: Remote,
  observed: State,
  edits: readonly Edit[],
  head: Head
): Promise<State> {
  const base = await requireOnBase(remote, head.commit)
  const state = await withTrueTip(remote, observed, edits, head)
  const isOpen = state.pull?.state === 'open'
  const isOutdated =
    base.behindBy > 0 &&
    (isOpen
      ? base.behindBy > (state.branch?.behindBy ?? Infinity)
      : await holds(remote, base.tree, edits, 'after'))
  return { ...state, isOutdated }
}
