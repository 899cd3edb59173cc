import { isRejection } from './client.js'
import type { Pull } from './decide.js'
import { searchedPullsOf, type Repository } from './reads.js'

export interface Wording {
  readonly title: string
  readonly body: string
}

export async function openPull(
  repository: Repository,
  wording: Wording,
  isDraft: boolean
): Promise<Pick<Pull, 'number' | 'url' | 'body'>> {
  const { client, owner, repo, base, branch } = repository
  try {
    const { data } = await client.rest.pulls.create({
      owner,
      repo,
      base,
      head: branch,
      draft: isDraft,
      ...wording
    })
    return { number: data.number, url: data.html_url, body: wording.body }
  } catch (error) {
    // A try whose reply was lost may have opened it.
    const pulls = isRejection(error) && error.status === 422 ? await searchedPullsOf(repository, true) : []
    const open = pulls.find(pull => pull.base === base)
    if (!open) throw error
    return open
  }
}

export async function changePull(
  { client, owner, repo }: Repository,
  number: number,
  change: Partial<Wording & { state: 'closed' }>
): Promise<void> {
  await client.rest.pulls.update({ owner, repo, pull_number: number, ...change })
}
