import { isUtf8 } from 'node:buffer'
import type { Head } from './checkout.js'
import { isRejection, type GuardedRequest, type Rejection } from './client.js'
import type { Edit } from './edits.js'
import { withTrailers } from './marks.js'
import { tipOf, type Repository } from './reads.js'

/** Text goes inside the tree's request, up to this much of it; the rest takes a request a file. */
const MOST_INLINE_BYTES = 2_000_000

/** Someone pushed to the branch while we were at work. */
export class BranchMoved extends Error {
  constructor(readonly tip: string) {
    super('the branch has moved')
  }
}

/** With no author or committer, GitHub signs the commit of an App. */
export async function createCommit(
  { client, owner, repo }: Repository,
  head: Head,
  edits: readonly Edit[],
  message: string
): Promise<string> {
  const entries = []
  let inline = 0
  for (const { path, mode, after, content } of edits) {
    const entry = { path, mode, type: mode === '160000' ? 'commit' : 'blob' } as const
    if (!content) entries.push({ ...entry, sha: after ?? null })
    else if (
      content.length > 0 &&
      isUtf8(content) &&
      !content.includes(0) &&
      (inline += content.length) <= MOST_INLINE_BYTES
    )
      entries.push({ ...entry, content: content.toString() })
    else {
      const blob = await client.rest.git.createBlob({
        owner,
        repo,
        content: content.toString('base64'),
        encoding: 'base64'
      })
      entries.push({ ...entry, sha: blob.data.sha })
    }
  }
  const tree = (await client.rest.git.createTree({ owner, repo, base_tree: head.tree, tree: entries })).data
    .sha
  const commit = { owner, repo, tree, parents: [head.commit], message: withTrailers(message, tree) }
  return (await client.rest.git.createCommit(commit)).data.sha
}

/** The REST API cannot move a ref only if it is where we saw it, so we look again just before each try. */
const onlyAt = (repository: Repository, ...expected: string[]): GuardedRequest => ({
  guard: async () => {
    const tip = await tipOf(repository)
    if (tip !== undefined && !expected.includes(tip)) throw new BranchMoved(tip)
  }
})

const causeOf = (error: unknown): unknown =>
  error instanceof Error && !isRejection(error) ? (error.cause ?? error) : error

/** Moves the ref once, straight to the commit: by way of the base, it would close the pull request. */
export async function moveBranch(
  repository: Repository,
  from: string | undefined,
  sha: string
): Promise<void> {
  const { client, owner, repo, branch } = repository
  try {
    if (from === undefined) await client.rest.git.createRef({ owner, repo, ref: `refs/heads/${branch}`, sha })
    else
      await client.rest.git.updateRef({
        owner,
        repo,
        ref: `heads/${branch}`,
        sha,
        force: true,
        request: onlyAt(repository, from, sha)
      })
  } catch (error) {
    if (!isRejection(error) || error.status !== 422) throw causeOf(error)
    // A try whose reply was lost may have done it.
    const tip = await tipOf(repository)
    if (tip !== sha) throw tip === undefined || tip === from ? error : new BranchMoved(tip)
  }
}

/** Gives GitHub's refusal, if a rule protects the branch. */
export async function deleteBranch(repository: Repository, tip: string): Promise<Rejection | undefined> {
  const { client, owner, repo, branch } = repository
  try {
    await client.rest.git.deleteRef({ owner, repo, ref: `heads/${branch}`, request: onlyAt(repository, tip) })
    return undefined
  } catch (error) {
    if (!isRejection(error) || ![404, 422].includes(error.status)) throw causeOf(error)
    // A try whose reply was lost may have done it.
    return (await tipOf(repository)) === undefined ? undefined : error
  }
}
