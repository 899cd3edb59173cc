import { groupsOf } from '../../core/text/collections.js'
import { groupedEffects, groupedReach, type Effect, type Reach } from '../effects.js'
import type { Previewed } from '../preview.js'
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
  effectsJson,
  heldBackWords,
  leftOutWords,
  namesOfAll,
  passedOverJson,
  reachJson,
  shownOf
} from './parts.js'

function reachItem(reach: Reach): Item {
  const { workflow, reaches, heldBack, turnedOff } = reach
  const parts = [
    words`reaches ${reaches.length} of ${reaches.length + heldBack.length + turnedOff.length}`,
    ...(heldBack.length > 0 ? [words`; ${heldBackWords(reach)}`] : []),
    ...(turnedOff.length > 0 ? [words`; turned off in ${namesIn(turnedOff)}`] : [])
  ]
  return {
    level: heldBack.length > 0 ? 'warning' : undefined,
    text: words`${verbatim(workflow)}: ${reach.words}`,
    details: [parts.flat()]
  }
}

/** Diffs that change the same lines are shown once, as the first repository has them. */
function diffItems(
  visits: readonly Visit<Previewed>[],
  kind: 'fixes' | 'diffs',
  all: readonly string[]
): Item[] {
  const diffs = visits.flatMap(({ name, found }) => found?.[kind].map(diff => ({ name, diff })) ?? [])
  return groupsOf(diffs, ({ diff }) => diff.filter(line => /^[-+]/.test(line)).join('\n'))
    .sort((a, b) => b.length - a.length)
    .map(group => ({
      text: amongWords(namesOfAll(group), all),
      diff: group[0].diff
    }))
}

const stateOf = ({ found }: Visit<Previewed>): Previewed['state'] | 'failed' => found?.state ?? 'failed'

/** A repository that stays on another major version may seem to break, though this release never comes to it. */
function refWords(visits: readonly Visit<Previewed>[]): Words[] {
  const byRef = groupsOf(
    visits.flatMap(({ name, found }) => (found?.ref === undefined ? [] : { name, ref: found.ref })),
    ({ ref }) => ref
  ).map(group => words`${verbatim(group[0].ref)} (${namesIn(namesOfAll(group), 3)})`)
  return byRef.length > 1
    ? [words`They follow different refs, and each is shown as if it took this release: ${listed(byRef)}.`]
    : []
}

function totalsOf(visits: readonly Visit<Previewed>[], reach: readonly Reach[]): Words[] {
  const users = visits.filter(visit => !isPassedOver(visit) && stateOf(visit) !== 'unrelated')
  const count = (state: string): number => users.filter(visit => stateOf(visit) === state).length
  const sentence = (lead: Words, state: string): Words[] => {
    const some = visits.filter(visit => !isPassedOver(visit) && stateOf(visit) === state)
    if (some.length === 0) return []
    return [
      words`${lead} ${some.some(({ isHidden }) => isHidden) ? some.length : namesIn(some.map(({ name }) => name))}.`
    ]
  }
  const holders = [...new Set(reach.flatMap(({ heldBack }) => heldBack.map(({ repository }) => repository)))]
  return [
    words`Of ${users.length} that ${[users.length === 1 ? 'uses' : 'use']} this library, ${count('broken')} would break, ${count('changed')} would change, and ${count('same')} would stay the same.`,
    ...(holders.length > 0 ? [words`Some of the release is held back in ${namesIn(holders)}.`] : []),
    ...refWords(shownOf(visits)),
    ...sentence(words`Could not be read:`, 'failed'),
    ...sentence(words`Broken already:`, 'already-broken'),
    ...sentence(words`Nothing can be said without fetching:`, 'unknown'),
    ...sentence(words`It is not used by`, 'unrelated'),
    ...leftOutWords(visits)
  ]
}

export function previewReport(visits: readonly Visit<Previewed>[]): OrganizationReport {
  const shown = shownOf(visits)
  const read = shown.filter(({ found }) => found)
  const [effects, failures, reach] = [
    groupedEffects(read),
    groupedEffects(shown.filter(({ errors }) => errors)),
    groupedReach(read)
  ]
  const all = namesOfAll(shown.filter(visit => stateOf(visit) !== 'unrelated'))
  const section = (title: string, level: Effect['level']): Section => ({
    title,
    items: effects
      .filter(one => one.level === level && one.kind !== 'held-back')
      .map(one => effectItem(one, all))
  })
  const joined = (diffs: readonly (readonly string[])[] = []): string | undefined =>
    diffs.length > 0 ? `${diffs.flat().join('\n')}\n` : undefined
  return {
    isFailure: visits.some(({ found, errors }) => errors ?? found?.state === 'broken'),
    document: {
      title: 'Preview of the library',
      totals: totalsOf(visits, reach),
      sections: [
        section('Would break', 'error'),
        { title: 'Could not be read', items: failures.map(one => effectItem(one, all)) },
        section('Review with care', 'risky'),
        section('New warnings', 'warning'),
        { title: "How far the library's changes get", items: reach.map(reachItem) },
        section('Other changes', 'other'),
        section('Cannot be told without fetching', 'unknown'),
        section('Broken already, with or without this release', 'already-broken'),
        { title: 'The fix would make these edits', items: diffItems(read, 'fixes', all) },
        { title: 'The workflows would change like this', items: diffItems(read, 'diffs', all), isWhole: true }
      ]
    },
    json: () => ({
      effects: effectsJson([...failures, ...effects]),
      reach: reachJson(reach),
      repositories: shown.map(visit => ({
        name: visit.name,
        state: stateOf(visit),
        fix: joined(visit.found?.fixes),
        diff: joined(visit.found?.diffs)
      })),
      passedOver: passedOverJson(visits)
    })
  }
}
