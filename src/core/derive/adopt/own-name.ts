import { repositorySplices } from '../../sources/repository-name.js'
import { groupsOf } from '../../text/collections.js'
import { spliced } from '../../yaml/splice.js'
import { asMapping, eachScalar, mapScalars, scalar, textOf, withText } from '../../yaml/tree.js'
import type { Member } from './kinds.js'

export const NAME_REFERENCE = '$[[ repository.name ]]'

/** These are the ids of jobs and steps, which other values and keys must match. */
const ID_KEYS = ['needs', 'id']

/** A text with its references to the repository filled in. */
export const withNameFilled = (text: string, fullName: string): string =>
  textOf(spliced(scalar(text), repositorySplices(text, fullName)))

/** The ways to write a text with references to its repository: for the name, and for the owner too. */
function templatesOf(text: string, fullName: string): string[] {
  const [owner = '', name = ''] = fullName.split('/')
  if (!text.includes(name) && !text.includes(owner)) return []
  const references = new Map([
    [owner, '$[[ repository.owner ]]'],
    [name, NAME_REFERENCE],
    [fullName, '$[[ repository ]]']
  ])
  const replacing = (...words: string[]): string =>
    text.replace(
      new RegExp(`(?<![a-zA-Z\\d])(${words.join('|').replaceAll('.', '\\.')})(?![a-zA-Z\\d])`, 'g'),
      word => references.get(word) ?? word
    )
  return [...new Set([replacing(fullName, name), replacing(fullName, name, owner)])].filter(
    one => one !== text
  )
}

/** A text of one member, and the keys that lead to it. */
interface Occurrence {
  readonly fullName: string
  readonly place: string
  readonly text: string
}

const repositoriesIn = (some: readonly Occurrence[]): number => new Set(some.map(one => one.fullName)).size

/**
 * How to write the texts of one place. A name counts only where several repositories have each their own, since a
 * repository that is called `test` or `docs` has that word for other reasons too.
 */
function templatesAt(occurrences: readonly Occurrence[]): [Occurrence, string][] {
  const groups = groupsOf(occurrences, ({ text }) => text)
  const own = groups.filter(group => repositoriesIn(group) === 1).flat()
  const offered = own.flatMap(one =>
    templatesOf(one.text, one.fullName).map(template => ({ ...one, template }))
  )
  const shared = groupsOf(offered, ({ template }) => template)
    .filter(group => repositoriesIn(group) > 1)
    .sort((a, b) => b.length - a.length)
    .map(([{ template }]) => template)
  // Where the texts differ in more than the name, the rest may still become an input.
  const withNameOnly = (one: Occurrence): string | undefined =>
    templatesOf(one.text, one.fullName).find(template => /repository(\.name)? \]\]/.test(template))
  const hasNames = repositoriesIn(own.filter(withNameOnly)) * 2 > Math.max(2, repositoriesIn(occurrences))
  return occurrences.flatMap(one => {
    const template =
      shared.find(candidate => withNameFilled(candidate, one.fullName) === one.text) ??
      (hasNames && own.includes(one) ? withNameOnly(one) : undefined)
    return template === undefined ? [] : [[one, template]]
  })
}

/** The workflows of one kind, with `$[[ repository ]]` or a part of it wherever each has its own repository's name. */
export function withNameReferences(members: readonly Member[]): Member[] {
  const occurrences: Occurrence[] = []
  for (const { workflow, fullName } of members)
    eachScalar(workflow, ({ value: text }, path) => {
      if (fullName !== undefined && typeof text === 'string' && !ID_KEYS.includes(path.at(-1) ?? ''))
        occurrences.push({ fullName, place: path.join(' '), text })
    })
  const keyOf = ({ fullName, place, text }: Occurrence): string => `${fullName}\n${place}\n${text}`
  const templates = new Map(
    groupsOf(occurrences, ({ place }) => place)
      .flatMap(templatesAt)
      .map(([one, template]) => [keyOf(one), template])
  )
  return members.map(member => {
    const { workflow, fullName = '' } = member
    const tree = mapScalars(workflow, (node, path) => {
      const template = templates.get(keyOf({ fullName, place: path.join(' '), text: textOf(node) }))
      return template === undefined ? node : withText(node, template)
    })
    return { ...member, workflow: asMapping(tree) ?? workflow }
  })
}
