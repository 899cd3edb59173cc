// Groups what happens to many repositories, so that a report says each thing once.
import { commonest, groupBy, groupsOf } from '../core/text/collections.js'
import { phrase, phraseText, type Phrase } from '../core/text/phrase.js'
import { effectOf, type OwnEffect, type RepositoryPreview } from '../workspace/operations/preview-one.js'
import type { Visit } from './visit.js'

/** What is kept of one repository's plan. */
export type Effects = Pick<RepositoryPreview, 'effects' | 'libraryChanges'>

/** An effect, and the repositories that have it. Its `place` is the one that most of them have. */
export type Effect = OwnEffect & { readonly repositories: string[] }

/** How far one of the library's changes gets. Each list has a repository once. */
export interface Reach {
  readonly workflow: string
  readonly words: Phrase
  readonly reaches: string[]
  readonly heldBack: { readonly repository: string; readonly place?: string }[]
  readonly turnedOff: string[]
}

const LEVEL_ORDER: readonly Effect['level'][] = [
  'error',
  'risky',
  'warning',
  'other',
  'unknown',
  'already-broken'
]

/** Takes the repository's name out of a server's message, so that equal messages about several repositories are grouped. */
function withoutName(effect: OwnEffect, { member: { fullName } }: Visit<unknown>): OwnEffect {
  const isOfServer = ['remote-', 'token-permission', 'pull-request', 'git'].some(start =>
    effect.kind.startsWith(start)
  )
  if (!fullName || !isOfServer) return effect
  const name = new RegExp(`(?<![\\w.-])${fullName.replaceAll('.', '\\.')}(?![\\w-]|\\.\\w)`, 'gi')
  return { ...effect, message: effect.message.replace(name, '<repository>') }
}

/** The effects of a visit, with the errors that stopped it. */
export const effectsOf = ({ found, errors = [] }: Visit<Pick<Effects, 'effects'>>): OwnEffect[] => [
  ...errors.map(error => effectOf(error, 'error')),
  ...(found?.effects ?? [])
]

/** The worst first, and then those that come to the most repositories. */
export function groupedEffects(visits: readonly Visit<Pick<Effects, 'effects'>>[]): Effect[] {
  const all = visits.flatMap(visit =>
    effectsOf(visit).map(one => ({ effect: withoutName(one, visit), visit }))
  )
  const effects = groupsOf(all, ({ effect: { level, kind, workflow, message } }) =>
    [level, kind, workflow, message].join('\n')
  ).map(group => ({
    ...(commonest(group, ({ effect }) => effect.place)[0] ?? group[0]).effect,
    repositories: [...new Set(group.map(({ visit }) => visit.name))]
  }))
  const rankOf = ({ level }: Effect): number => LEVEL_ORDER.indexOf(level)
  return effects.sort((a, b) => rankOf(a) - rankOf(b) || b.repositories.length - a.repositories.length)
}

/**
 * Those that are held back in the most repositories come first. A change that a repository holds back anywhere counts as
 * held back there, though it may arrive in another job.
 */
export function groupedReach(visits: readonly Visit<Effects>[]): Reach[] {
  const all = new Map<string, Reach>()
  for (const { name, found } of visits) {
    const changes = groupBy(
      found?.libraryChanges ?? [],
      ({ workflow, what }) => `${workflow}\n${phraseText(what)}`
    )
    for (const [key, group] of changes) {
      const [{ workflow, what }] = group
      const reach = all.get(key) ?? {
        workflow,
        words: phrase`the library ${what}`,
        reaches: [],
        heldBack: [],
        turnedOff: []
      }
      const held = group.find(({ fate }) => fate === 'held-back')
      if (held) reach.heldBack.push({ repository: name, place: held.place })
      else (group.some(({ fate }) => fate === 'arrives') ? reach.reaches : reach.turnedOff).push(name)
      all.set(key, reach)
    }
  }
  return [...all.values()].sort((a, b) => b.heldBack.length - a.heldBack.length)
}

/**
 * A copy of plain data that shares no memory with it. Text that is cut out of a file keeps the whole file alive, and a
 * run keeps something of every repository until its end.
 */
export const detached = <Data>(data: Data): Data => structuredClone(data)
