import type { Report } from '../core/diagnostics/problem.js'
import { listOf, quote } from '../core/text/text.js'
import { isRateLimit, isRejection } from './client.js'
import type { Pull } from './decide.js'
import { pullsOf, type Repository } from './reads.js'
import { wordsOf } from './rejections.js'
import type { Settings } from './settings.js'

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
    const pulls = isRejection(error) && error.status === 422 ? await pullsOf(repository, 'open') : []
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

/**
 * Sets labels and asks for reviews. One name that GitHub refuses fails the whole request, so they are then
 * tried one by one. Gives false when GitHub was out of reach, and the next run should try again.
 */
export async function addDetails(
  { client, owner, repo }: Repository,
  number: number,
  { labels, reviewers, token }: Settings,
  report: Report
): Promise<boolean> {
  let isSettled = true
  const add = async (
    what: string,
    names: readonly string[],
    send: (names: string[]) => Promise<unknown>
  ): Promise<void> => {
    try {
      if (names.length > 0) await send([...names])
    } catch (error) {
      if (!isRejection(error)) throw error
      if (error.status === 422 && names.length > 1) {
        for (const name of names) await add(what, [name], send)
        return
      }
      const isPassing = error.status >= 500 || isRateLimit(error)
      isSettled &&= !isPassing
      report({
        code: 'pull-request-detail',
        message: `cannot ${what} ${listOf(names.map(quote))}: ${wordsOf(error, token)}`,
        hint: isPassing
          ? 'the next run tries again'
          : "check the name and the token's access; a pull request's author cannot review it"
      })
    }
  }
  await add('add the label', labels, names =>
    client.rest.issues.addLabels({ owner, repo, issue_number: number, labels: names })
  )
  await add(
    'ask for a review from',
    reviewers.map(name => name.replace(/^@/, '')),
    names =>
      client.rest.pulls.requestReviewers({
        owner,
        repo,
        pull_number: number,
        reviewers: names.filter(name => !name.includes('/')),
        team_reviewers: names.flatMap(name => name.split('/')[1] ?? [])
      })
  )
  return isSettled
}
