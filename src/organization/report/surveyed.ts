import { groupsOf, uniqueBy } from '../../core/text/collections.js'
import { phraseText, type Phrase } from '../../core/text/phrase.js'
import { isCommit } from '../../core/workflow/uses.js'
import { effectsOf, groupedEffects } from '../effects.js'
import type { LibraryName } from '../find/library-name.js'
import type { Surveyed } from '../survey.js'
import type { Visit } from '../visit.js'
import { namesIn, verbatim, words, type Item, type OrganizationReport, type Words } from './document.js'
import {
  amongWords,
  effectItem,
  effectJson,
  leftOutWords,
  namesOfAll,
  passedOverJson,
  shownOf
} from './parts.js'

type User = Surveyed & { readonly name: string }

/** An override, and the repositories that have it. */
interface SharedOverride {
  readonly workflow: string | undefined
  readonly what: Phrase
  /** How many repositories could have it: those that have its workflow. */
  readonly of: number
  readonly repositories: readonly { readonly name: string; readonly place: string }[]
}

const bySize = (a: readonly unknown[], b: readonly unknown[]): number => b.length - a.length

function sharedOverrides(users: readonly User[]): SharedOverride[] {
  const all = users.flatMap(({ name, overrides }) => overrides.map(override => ({ ...override, name })))
  const counts = new Map(
    groupsOf(
      users.flatMap(({ workflows }) => workflows),
      name => name
    ).map(group => [group[0], group.length])
  )
  return groupsOf(all, ({ workflow, key }) => `${workflow ?? ''}\n${key}`)
    .map(group => ({
      workflow: group[0].workflow,
      what: group[0].what,
      of: counts.get(group[0].workflow ?? '') ?? users.length,
      repositories: uniqueBy(group, ({ name }) => name).map(({ name, place }) => ({ name, place }))
    }))
    .sort((a, b) => bySize(a.repositories, b.repositories))
}

/** An override's words start with a verb in the plural. */
function inSingular([verb, ...rest]: Phrase): Phrase {
  const forms: Readonly<Record<string, string>> = { have: 'has', copy: 'copies' }
  return verb === ''
    ? inSingular(rest)
    : [
        typeof verb === 'string' ? verb.replace(/^\w+/, word => forms[word] ?? `${word}s`) : (verb ?? ''),
        ...rest
      ]
}

function overrideItem({ workflow, what, of, repositories }: SharedOverride): Item {
  const where = workflow === undefined ? words`All workflows` : verbatim(workflow)
  const [only, other] = repositories
  if (only && !other)
    return {
      text: words`${verbatim(only.name)}${workflow === undefined ? [] : words`, in ${where}`}: ${inSingular(what)} (${verbatim(only.place)})`
    }
  return {
    text: words`${where}: ${repositories.length} of ${of} ${what}`,
    details: repositories.length < of ? [namesIn(repositories.map(({ name }) => name))] : []
  }
}

const short = (ref: string): string => (isCommit(ref) ? ref.slice(0, 12) : ref)

function releaseWords({ ref, commit, release }: Surveyed): Words {
  if (ref === undefined) return words`unknown, since the sources have an error`
  if (commit === undefined) return words`${verbatim(short(ref))}, not fetched yet`
  if (isCommit(ref))
    return words`held at the commit ${verbatim(short(ref))}${release ? words`, which is ${verbatim(release)}` : []}`
  if (release === ref) return words`${verbatim(ref)}, fetched at the commit that it still points to`
  const then = release ? verbatim(release) : words`the commit ${verbatim(short(commit))}`
  return words`${verbatim(ref)}, fetched when it pointed to ${then}`
}

export function surveyReport(visits: readonly Visit<Surveyed>[], library: LibraryName): OrganizationReport {
  const shown = shownOf(visits)
  const users = shown.flatMap(({ name, found }) => (found ? { name, ...found } : []))
  const all = visits.flatMap(({ found }) => found ?? [])
  const overrides = sharedOverrides(users)
  const handWritten = groupsOf(
    users.flatMap(({ name, handWritten: files }) => files.map(file => ({ name, file }))),
    ({ file }) => file
  ).sort(bySize)
  const unread = visits.filter(({ errors }) => errors).length
  const count = (has: (one: Surveyed) => readonly unknown[]): number =>
    all.filter(one => has(one).length > 0).length
  const isShared = ({ repositories }: SharedOverride): boolean => repositories.length > 1
  return {
    isFailure: unread > 0,
    document: {
      title: 'Survey of the library',
      totals: [
        words`${all.length} ${[all.length === 1 ? 'repository uses' : 'repositories use']} ${verbatim(library.text)}.${
          all.length > 0
            ? words` With overrides: ${count(one => one.overrides)}. With hand-written workflows: ${count(one => one.handWritten)}. With errors in their sources: ${count(one => one.effects)}.`
            : []
        }`,
        ...(unread > 0 ? [words`${unread} could not be read.`] : []),
        ...leftOutWords(visits)
      ],
      sections: [
        { title: 'Errors', items: groupedEffects(shown).map(one => effectItem(one, namesOfAll(shown))) },
        {
          title: 'Releases in use',
          items: groupsOf(users, ({ ref, commit }) => `${ref ?? ''} ${commit ?? ''}`)
            .sort(bySize)
            .map(group => ({
              text: releaseWords(group[0]),
              details: [amongWords(namesOfAll(group), namesOfAll(users))]
            }))
        },
        {
          title: 'Workflows that are still hand-written',
          items: handWritten.map(group => ({
            text: words`${verbatim(group[0].file)} ${amongWords(namesOfAll(group), namesOfAll(users))}`
          }))
        },
        {
          title: 'Overrides that several repositories have',
          items: overrides.filter(isShared).map(overrideItem),
          isWhole: true
        },
        {
          title: 'Overrides that one repository has',
          items: overrides.filter(one => !isShared(one)).map(overrideItem),
          isWhole: true
        }
      ]
    },
    json: () => ({
      repositories: shown.map(visit => {
        const { ref, commit, release, workflows, handWritten: files } = visit.found ?? {}
        return {
          name: visit.name,
          ref,
          commit,
          release,
          workflows,
          handWritten: files,
          errors: effectsOf(visit).map(effectJson)
        }
      }),
      overrides: overrides.map(({ workflow, what, of, repositories }) => ({
        workflow,
        message: phraseText(what),
        of,
        repositories: repositories.map(({ name }) => name),
        places: repositories.map(({ place }) => place)
      })),
      passedOver: passedOverJson(visits)
    })
  }
}
