import { groupsOf } from '../core/text/collections.js'
import { digits, listOf, oneLine } from '../core/text/text.js'
import type { Effect, Preview, RepositoryState } from '../workspace/operations/preview.js'
import type { Paint } from './paint.js'

const TITLES = {
  error: 'Would break',
  risky: 'Review with care',
  warning: 'New warnings',
  other: 'Other changes',
  unknown: 'Cannot be told without fetching',
  'already-broken': 'Broken already, with or without this release'
}

export function previewedText({ effects, repositories }: Preview, paint: Paint): string {
  const named = (state: string): string[] =>
    repositories.flatMap(one => (one.state === state ? one.name : []))
  const users = repositories.length - named('unrelated').length
  const lines = ({ level, kind, message, hint, workflow, place, repositories: some }: Effect): string[] => [
    `  ${level === 'other' ? '-' : paint(level === 'error' ? 'red' : 'yellow', '!')} ${oneLine(workflow === undefined ? `${message} [${kind}]` : `${workflow}: ${message}`)}${place ? paint('dim', ` (${oneLine(place)})`) : ''}`,
    oneLine(
      `    in ${digits(some.length)} of ${digits(users)}${some.length < users ? `: ${listOf(some, 'and', 8)}` : ''}`
    ),
    ...(hint ? [oneLine(`    hint: ${hint}`)] : [])
  ]
  const sentence = (state: RepositoryState, lead: string): string[] =>
    named(state).length > 0 ? [oneLine(`${lead}: ${listOf(named(state), 'and', 8)}.`)] : []
  const [broken, changed, same] = ['broken', 'changed', 'same'].map(state => digits(named(state).length))
  return [
    ...groupsOf(effects, ({ level }) => level).flatMap(group => [
      paint('bold', `${TITLES[group[0].level]}:`),
      ...group.flatMap(lines),
      ''
    ]),
    `Of ${digits(users)} that use${users === 1 ? 's' : ''} this library, ${broken} would break, ${changed} would change, and ${same} would stay the same.`,
    ...sentence('already-broken', 'Broken already'),
    ...sentence('unknown', 'Nothing can be said without fetching'),
    ...(users < repositories.length
      ? [oneLine(`It is not used by ${listOf(named('unrelated'), 'or', 8)}.`)]
      : []),
    ''
  ].join('\n')
}

export const previewedJson = ({ effects, repositories }: Preview): object => ({ effects, repositories })
