// What the reports of `survey`, `preview` and `rollout` have in common.
import { phraseText } from '../../core/text/phrase.js'
import type { Effect, Reach } from '../effects.js'
import { isPassedOver, type Visit } from '../visit.js'
import { listed, namesIn, verbatim, words, type Item, type Words } from './document.js'

/** A list of repositories that need a person names more of them than one that only informs. */
export const MOST_NAMES_TO_ACT_ON = 30

export const shownOf = <Found>(visits: readonly Visit<Found>[]): Visit<Found>[] =>
  visits.filter(visit => !visit.isHidden && !isPassedOver(visit))

/** A list names the repositories that are left out, if those are at most this many and the others far more. */
const MOST_EXCEPTIONS = 12

/** "in 3 of 12: a, b and c" */
export function amongWords(names: readonly string[], all: readonly string[], most = 8): Words {
  const count = words`in ${names.length} of ${all.length}`
  const missing = all.length - names.length
  if (missing === 0 && all.length > 3) return count
  if (missing > MOST_EXCEPTIONS || names.length <= Math.max(most + 1, 2 * missing))
    return words`${count}: ${namesIn(names, most)}`
  const named = new Set(names)
  return words`${count}: all but ${namesIn(
    all.filter(name => !named.has(name)),
    MOST_EXCEPTIONS
  )}`
}

export const namesOfAll = (all: readonly { readonly name: string }[]): string[] => all.map(({ name }) => name)

export function effectItem(
  { level, kind, message, words: phrase, hint, workflow, place, repositories }: Effect,
  all: readonly string[]
): Item {
  const what =
    workflow === undefined
      ? words`${verbatim(message)} [${[kind]}]`
      : words`${verbatim(workflow)}: ${phrase ?? verbatim(message)}`
  return {
    level: level === 'other' ? undefined : level === 'error' ? 'error' : 'warning',
    text: place ? words`${what} (${verbatim(place)})` : what,
    details: [
      amongWords(repositories, all, level === 'error' ? MOST_NAMES_TO_ACT_ON : undefined),
      ...(hint ? [words`hint: ${verbatim(hint)}`] : [])
    ]
  }
}

export const heldBackWords = ({ heldBack }: Reach): Words =>
  words`held back in ${listed(
    heldBack.map(({ repository, place }) =>
      place ? words`${verbatim(repository)} (${verbatim(place)})` : verbatim(repository)
    )
  )}`

/** The sentences about the repositories that a report says nothing else of. */
export function leftOutWords(visits: readonly Visit<unknown>[]): Words[] {
  const others = visits.filter(isPassedOver)
  const hidden = visits.filter(visit => visit.isHidden && !isPassedOver(visit)).length
  const names = others.flatMap(({ name, isHidden }) => (isHidden ? [] : name))
  const some =
    others.length === 1 ? words`1 other repository does` : words`${others.length} other repositories do`
  const named = names.length === others.length ? words`: ${namesIn(names)}` : []
  return [
    ...(others.length > 0 ? [words`${some} not use it${named}.`] : []),
    ...(hidden > 0
      ? [
          words`${hidden} of those that use it ${[hidden === 1 ? 'is' : 'are']} private, and only counted, since anyone can read this report. For the details, run the command on your own machine.`
        ]
      : [])
  ]
}

export const effectJson = ({
  level,
  kind,
  message,
  hint,
  workflow,
  place
}: Omit<Effect, 'repositories'>): object => ({
  level,
  kind,
  message,
  hint,
  workflow,
  place
})

export const effectsJson = (effects: readonly Effect[]): object[] =>
  effects.map(effect => ({ ...effectJson(effect), repositories: effect.repositories }))

export const reachJson = (reach: readonly Reach[]): object[] =>
  reach.map(({ workflow, words: phrase, ...lists }) => ({ workflow, message: phraseText(phrase), ...lists }))

export const passedOverJson = (visits: readonly Visit<unknown>[]): string[] =>
  visits.flatMap(visit => (isPassedOver(visit) && !visit.isHidden ? visit.name : []))
