import { groupsOf } from '../../core/text/collections.js'
import { phraseText } from '../../core/text/phrase.js'
import { isCommit } from '../../core/workflow/uses.js'
import { effectsOf, groupedEffects, groupedReach, type Effect } from '../effects.js'
import type { Rollout } from '../rollout/rollout.js'
import type { Operation, RolledOut } from '../rollout/run.js'
import { isPassedOver, type Visit } from '../visit.js'
import {
  listed,
  namesIn,
  verbatim,
  words,
  type Item,
  type OrganizationReport,
  type Section,
  type Words
} from './document.js'
import {
  amongWords,
  effectItem,
  effectJson,
  effectsJson,
  heldBackWords,
  leftOutWords,
  MOST_NAMES_TO_ACT_ON,
  namesOfAll,
  passedOverJson,
  shownOf
} from './parts.js'

/** Up to this many pull requests get a line each, with their address. */
const MOST_ADDRESSES = 10

const operationOf = ({ found }: Visit<RolledOut>): Operation => found?.operation ?? 'failed'

/** What can come of a repository that is not up to date, with its words in a real run and in a dry run. They are in the order of the totals. */
const OUTCOMES = [
  ['failed', 'failed', 'would fail'],
  ['blocked', 'blocked', 'blocked'],
  ['declined', 'declined', 'declined'],
  ['waiting', 'waiting', 'would wait'],
  ['created', 'opened', 'would be opened'],
  ['updated', 'updated', 'would be updated'],
  ['closed', 'closed', 'would be closed'],
  ['current', 'open already', 'open already']
] as const

function outcomeOf(visit: Visit<RolledOut>): (typeof OUTCOMES)[number][0] | 'none' {
  const why = visit.found?.why
  return why === 'declined' || why === 'current' ? why : why === 'outdated' ? 'current' : operationOf(visit)
}

const pullWords = ({ name, found }: Visit<RolledOut>): Words =>
  found?.pull ? verbatim(`${name}#${found.pull.number}`, found.pull.url) : verbatim(name)

/** Few pull requests get a line each. Many are listed ten to a line. */
function pullItems(visits: readonly Visit<RolledOut>[]): Item[] {
  if (visits.length <= MOST_ADDRESSES && visits.some(({ found }) => found?.pull))
    return visits.map(({ name, found }) => ({
      text: found?.pull
        ? words`${verbatim(name)}: ${verbatim(found.pull.url, found.pull.url)}`
        : verbatim(name)
    }))
  return groupsOf(visits.entries(), ([at]) => Math.floor(at / MOST_ADDRESSES)).map(group => ({
    text: group.flatMap(([, visit], at) => [at === 0 ? '' : ', ', ...pullWords(visit)])
  }))
}

function totalsOf({ visits, isRateLimited }: Rollout, isDryRun: boolean): Words[] {
  const users = visits.filter(visit => !isPassedOver(visit))
  const count = (outcome: string): number => users.filter(visit => outcomeOf(visit) === outcome).length
  const counts = OUTCOMES.flatMap(([outcome, done, planned]) =>
    count(outcome) > 0 ? [words`${count(outcome)} ${[isDryRun ? planned : done]}`] : []
  )
  const [fresh, waiting] = [count('none'), count('waiting')]
  const remaining = waiting === 1 ? words`1 repository remains` : words`${waiting} repositories remain`
  const unasked = users.filter(
    ({ found }) => found?.operation === 'none' && found.why === 'rate-limit'
  ).length
  const upToDate =
    fresh > 0
      ? words`, and ${fresh === users.length ? [] : words`${fresh} `}${[fresh === 1 ? 'is' : 'are']} up to date`
      : []
  const pulls = counts.length > 0 ? words` Pull requests: ${listed(counts, Infinity)}.` : []
  return [
    users.length > 0
      ? words`${users.length} ${[users.length === 1 ? 'repository uses' : 'repositories use']} this library${upToDate}.${pulls}`
      : words`No repository uses this library.`,
    ...(isRateLimited
      ? [
          words`GitHub's rate limit stopped the run${waiting > 0 ? words`, and ${remaining}` : []}. Run again in an hour: the next run finds what is left.`
        ]
      : waiting > 0
        ? [words`The limit that you set is reached, and ${remaining}. The next run goes on from there.`]
        : []),
    ...(unasked > 0
      ? [words`Of those that are up to date, ${unasked} may still have a pull request to close.`]
      : []),
    ...(isDryRun ? [words`This was a dry run, so nothing was written.`] : []),
    ...leftOutWords(visits)
  ]
}

function unreachedItems(visits: readonly Visit<RolledOut>[]): Item[] {
  const item = (is: (found: RolledOut) => boolean, text: Words, hint: Words): Item[] => {
    const some = visits.filter(({ found }) => found && is(found))
    const details = [
      words`in ${some.length} of ${visits.length}: ${listed(some.map(pullWords), MOST_NAMES_TO_ACT_ON)}`,
      words`hint: ${hint}`
    ]
    return some.length > 0 ? [{ level: 'warning', text, details }] : []
  }
  return [
    ...item(
      ({ why }) => why === 'foreign',
      words`someone has pushed to the pull request's branch, so it is left as it is`,
      words`merge that pull request, or delete its branch`
    ),
    ...item(
      ({ why }) => why === 'retargeted',
      words`the pull request now goes into another branch, so it is left as it is`,
      words`merge that pull request, or delete its branch`
    ),
    ...item(
      ({ why }) => why === 'declined',
      words`a pull request with this content was closed, so it is not opened again`,
      words`delete its branch, and the next run opens a new pull request`
    ),
    ...item(
      ({ ref }) => isCommit(ref ?? ''),
      words`the manifest holds the library at a commit, so no release reaches it`,
      words`write a tag, such as v1, in place of the commit`
    )
  ]
}

export function rolloutReport(rollout: Rollout, isDryRun: boolean): OrganizationReport {
  const { visits, isRateLimited } = rollout
  const shown = shownOf(visits)
  const effects = groupedEffects(shown).filter(({ kind }) => kind !== 'held-back')
  const heldBack = groupedReach(shown).filter(reach => reach.heldBack.length > 0)
  const notes = groupsOf(
    shown.flatMap(({ name, found }) => found?.notes.map(note => ({ name, note })) ?? []),
    ({ note }) => phraseText(note)
  ).sort((a, b) => b.length - a.length)
  const waiting = shown.filter(visit => outcomeOf(visit) === 'waiting')
  const itemsAt = (level: Effect['level']): Item[] =>
    effects.filter(one => one.level === level).map(one => effectItem(one, namesOfAll(shown)))
  const pulls = (outcome: string, title: string): Section => ({
    title,
    items: pullItems(shown.filter(visit => outcomeOf(visit) === outcome)),
    isWhole: true
  })
  return {
    isFailure: isRateLimited || visits.some(visit => !isPassedOver(visit) && operationOf(visit) === 'failed'),
    document: {
      title: isDryRun ? 'Rollout of the library (dry run)' : 'Rollout of the library',
      totals: totalsOf(rollout, isDryRun),
      sections: [
        { title: 'Failed', items: itemsAt('error') },
        { title: 'Needs a person', items: [...unreachedItems(shown), ...itemsAt('warning')] },
        {
          title: 'Held back by overrides',
          items: heldBack.map(reach => ({
            level: 'warning',
            text: words`${verbatim(reach.workflow)}: ${reach.words}`,
            details: [heldBackWords(reach)]
          }))
        },
        { title: 'Review with care', items: itemsAt('risky') },
        { title: 'Other changes', items: itemsAt('other') },
        {
          title: 'Notes',
          items: notes.map(group => ({
            text: group[0].note,
            details: [amongWords([...new Set(namesOfAll(group))], namesOfAll(shown))]
          }))
        },
        {
          title: 'Waiting for the next run',
          items: waiting.length > 0 ? [{ text: namesIn(namesOfAll(waiting)) }] : []
        },
        pulls('created', isDryRun ? 'Would be opened' : 'Opened'),
        pulls('updated', isDryRun ? 'Would be updated' : 'Updated'),
        pulls('closed', `${isDryRun ? 'Would be closed' : 'Closed'}, since nothing differs any more`),
        pulls('current', 'Open already, and waiting to be merged')
      ]
    },
    json: () => ({
      repositories: shown.map(visit => ({
        name: visit.name,
        operation: operationOf(visit),
        reason: visit.found?.why,
        pullRequest: visit.found?.pull,
        files: visit.found?.files ?? [],
        errors: effectsOf(visit)
          .filter(({ level }) => level === 'error')
          .map(effectJson)
      })),
      remaining: visits.filter(({ found }) => found?.operation === 'waiting').length,
      effects: effectsJson(effects),
      heldBack: heldBack.map(({ workflow, words: phrase, heldBack: repositories }) => ({
        workflow,
        message: phraseText(phrase),
        repositories
      })),
      passedOver: passedOverJson(visits)
    })
  }
}
