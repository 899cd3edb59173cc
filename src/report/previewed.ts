import { groupsOf } from '../core/text/collections.js'
import { digits, listOf, oneLine } from '../core/text/text.js'
import type { RepositoryState } from '../workspace/operations/preview-one.js'
import type { Effect, Preview, Reach } from '../workspace/operations/preview.js'
import { paintedDiff, sourceDiff } from './diff.js'
import type { Paint } from './paint.js'

const TITLES = {
  error: 'Would break',
  risky: 'Review with care',
  warning: 'New warnings',
  other: 'Other changes',
  unknown: 'Cannot be told without fetching',
  'already-broken': 'Broken already, with or without this release'
}

function reachLines({ workflow, message, reaches, heldBack, turnedOff }: Reach): string[] {
  const holders = heldBack.map(({ repository, place }) => `${repository}${place ? ` (${place})` : ''}`)
  const parts = [
    `reaches ${digits(reaches.length)} of ${digits(reaches.length + heldBack.length + turnedOff.length)}`,
    ...(holders.length > 0 ? [`held back in ${listOf(holders, 'and', 8)}`] : []),
    ...(turnedOff.length > 0 ? [`turned off in ${listOf(turnedOff, 'and', 8)}`] : [])
  ]
  return [`  - ${workflow}: ${message}`, `    ${parts.join('; ')}`].map(oneLine)
}

export function previewedText({ effects, reach, repositories }: Preview, paint: Paint): string {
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
  const holders = [...new Set(reach.flatMap(({ heldBack }) => heldBack.map(({ repository }) => repository)))]
  const [broken, changed, same] = ['broken', 'changed', 'same'].map(state => digits(named(state).length))
  return [
    ...groupsOf(
      effects.filter(({ kind }) => kind !== 'held-back'),
      ({ level }) => level
    ).flatMap(group => [paint('bold', `${TITLES[group[0].level]}:`), ...group.flatMap(lines), '']),
    ...(reach.length > 0
      ? [paint('bold', "How far the library's changes get:"), ...reach.flatMap(reachLines), '']
      : []),
    ...repositories.flatMap(({ name, fixed }) =>
      fixed.flatMap(file => [
        paint('bold', oneLine(`In ${name}, --fix would make this edit:`)),
        ...paintedDiff(sourceDiff(file), paint),
        ''
      ])
    ),
    `Of ${digits(users)} that use${users === 1 ? 's' : ''} this library, ${broken} would break, ${changed} would change, and ${same} would stay the same.`,
    ...(holders.length > 0
      ? [oneLine(`Some of the release is held back in ${listOf(holders, 'and', 8)}.`)]
      : []),
    ...sentence('already-broken', 'Broken already'),
    ...sentence('unknown', 'Nothing can be said without fetching'),
    ...(users < repositories.length
      ? [oneLine(`It is not used by ${listOf(named('unrelated'), 'or', 8)}.`)]
      : []),
    ''
  ].join('\n')
}

export const previewedJson = ({ effects, reach, repositories }: Preview): object => ({
  effects,
  reach,
  repositories: repositories.map(({ name, state, fixed }) => ({
    name,
    state,
    ...(fixed.length > 0 && { fix: `${fixed.flatMap(sourceDiff).join('\n')}\n` })
  }))
})
