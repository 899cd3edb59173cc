import type { Head } from './checkout.js'
import type { Branch } from './decide.js'
import type { Edit } from './edits.js'
import { isOurCommit } from './marks.js'
import { compareWithBase, treeHolds, type Repository } from './reads.js'

/** A comparison lists no more files than this. */
const MOST_FILES = 300

/**
 * Whose commits a branch has, and whether it already makes these edits.
 * @param isDeclined Spares the one read that cannot then matter.
 */
export async function branchAt(
  repository: Repository,
  tip: string,
  edits: readonly Edit[],
  head: Head,
  isDeclined: boolean
): Promise<Branch> {
  const other = { tip, hasSameContent: false, isOvertaken: false }
  const first = (await compareWithBase(repository, tip))?.data
  // No common ancestor.
  if (!first) return { ...other, foreign: tip }

  const commits = [...first.commits]
  for (let page = 2; ; page++) {
    const foreign = commits.find(({ commit }) => !isOurCommit(commit.message, commit.tree.sha))
    if (foreign) return { ...other, foreign: foreign.sha }
    if (commits.length >= first.total_commits) break
    const more = (await compareWithBase(repository, tip, page))?.data.commits ?? []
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
        (await treeHolds(repository, commits.at(-1)?.commit.tree.sha ?? tip, edits, 'after'))))
  const isOvertaken =
    hasSameContent &&
    !isDeclined &&
    fork.sha !== head.commit &&
    !(await treeHolds(repository, fork.commit.tree.sha, edits, 'before'))
  return { tip, hasSameContent, isOvertaken, behindBy: first.behind_by }
}
