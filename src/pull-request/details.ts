import { createHash } from 'node:crypto'
import type { Report } from '../core/diagnostics/problem.js'
import { listOf, quote } from '../core/text/text.js'
import { isRateLimit, isRejection, type Rejection } from './client.js'
import type { Pending } from './marks.js'
import type { Repository } from './reads.js'
import { wordsOf } from './rejections.js'
import type { PullSettings } from './settings.js'

/** Just after a pull request is made, the service that sets these may not know it yet. */
const isTooEarly = ({ status, message }: Rejection): boolean =>
  status === 422 && /Could not resolve to a node/i.test(message)

const EARLY_WAIT_SECONDS = [1, 4, 9]

interface Kind {
  readonly what: string
  readonly names: readonly string[]
  readonly send: (names: string[]) => Promise<unknown>
}

/** Stands for a name in the body's stamp, where no text of a user's can go. */
const markOf = ({ what }: Kind, name: string): string =>
  createHash('sha256').update(`${what} ${name}`).digest('hex').slice(0, 8)

async function refusalOf(
  send: Kind['send'],
  names: readonly string[],
  waits: readonly number[]
): Promise<Rejection | undefined> {
  try {
    await send([...names])
    return undefined
  } catch (error) {
    if (!isRejection(error)) throw error
    const [wait, ...later] = isTooEarly(error) ? waits : []
    if (wait === undefined) return error
    await new Promise(resolve => setTimeout(resolve, wait * 1000))
    return refusalOf(send, names, later)
  }
}

/**
 * Sets labels and asks for reviews. One name that GitHub refuses fails the whole request, so they are then
 * tried one by one. Gives those that the next run should try again.
 */
export async function addDetails(
  { client, owner, repo }: Repository,
  number: number,
  pending: Pending,
  { labels, reviewers, token }: PullSettings,
  report: Report
): Promise<Pending> {
  const left: string[] = []
  const add = async (kind: Kind, names: readonly string[], waits: readonly number[]): Promise<void> => {
    const error = names.length > 0 ? await refusalOf(kind.send, names, waits) : undefined
    if (!error) return
    if (error.status === 422 && names.length > 1) {
      for (const name of names) await add(kind, [name], [])
      return
    }
    const isPassing = error.status >= 500 || isRateLimit(error) || isTooEarly(error)
    if (isPassing) left.push(...names.map(name => markOf(kind, name)))
    const team =
      kind.names !== labels && names.some(name => name.includes('/'))
        ? '; to ask a team for a review, the token needs "Members: read"'
        : ''
    report({
      code: 'pull-request-detail',
      message: `cannot ${kind.what} ${listOf(names.map(quote))}: ${wordsOf(error, token)}`,
      hint: `${isPassing ? 'the next run tries again' : "check the name and the token's access; a pull request's author cannot review it"}${team}`
    })
  }
  const kinds: Kind[] = [
    {
      what: 'add the label',
      names: labels,
      send: names => client.rest.issues.addLabels({ owner, repo, issue_number: number, labels: names })
    },
    {
      what: 'ask for a review from',
      names: reviewers.map(name => name.replace(/^@/, '')),
      send: names =>
        client.rest.pulls.requestReviewers({
          owner,
          repo,
          pull_number: number,
          reviewers: names.filter(name => !name.includes('/')),
          team_reviewers: names.flatMap(name => name.split('/')[1] ?? [])
        })
    }
  ]
  for (const kind of kinds)
    await add(
      kind,
      kind.names.filter(name => pending === 'all' || pending.includes(markOf(kind, name))),
      EARLY_WAIT_SECONDS
    )
  return left
}
