// What a manifest says beyond naming its library, as statements that can be counted across repositories.
import { directiveIn } from '../../sources/hooks.js'
import { phrase, type Phrase } from '../../text/phrase.js'
import type { Span } from '../../text/source-file.js'
import { clip } from '../../text/text.js'
import { brief } from '../../yaml/brief.js'
import { meaningKey } from '../../yaml/equal.js'
import {
  asText,
  entriesOf,
  get,
  isBlank,
  isNull,
  isTrue,
  itemsOf,
  nameOf,
  omit,
  type Entry,
  type Node
} from '../../yaml/tree.js'
import { stepLabel } from '../steps.js'

export interface Override {
  /** Absent from one that holds for all workflows. */
  readonly workflow: string | undefined
  /** What the repositories do, to follow "9 of 12": "add the step …". */
  readonly what: Phrase
  /** Equal for two overrides of a workflow exactly when they do the same. */
  readonly key: string
  readonly at: Span
}

type Statement = Omit<Override, 'workflow'>

const LIST_EDITS = { prepend: 'add', append: 'add', remove: 'remove' } as const

/** These root keys name the library and the repository, or hold what other keys use. */
const NO_OVERRIDES = ['version', 'from', 'repository', 'fragments', 'workflows', 'output', 'project']

const valueText = (node: Node): string =>
  clip(
    brief(node)
      .trim()
      .replace(/\n[^]*/, ' …'),
    80
  )

const statement = (what: Phrase, meaning: Node | undefined, { span }: Node): Statement => ({
  what,
  key: JSON.stringify([what, meaning && meaningKey(meaning)]),
  at: span
})

const isListEdit = (node: Node): boolean =>
  entriesOf(node).length > 0 &&
  entriesOf(node).every(member => nameOf(member) in LIST_EDITS && member.value.kind === 'sequence')

/** One statement for each value that a key sets, however deep. */
function settings({ key, value }: Entry, where: Phrase, above: readonly string[] = []): Statement[] {
  const path = [...above, nameOf({ key, value })]
  const name = path.join('.')
  if (isListEdit(value))
    return Object.entries(LIST_EDITS).flatMap(([edit, verb]) =>
      itemsOf(get(value, edit)).map(item =>
        statement(
          phrase`${[verb]} ${valueText(item)} ${[verb === 'add' ? 'to' : 'from']} ${name}${where}`,
          item,
          item
        )
      )
    )
  if (entriesOf(value).length > 0) return entriesOf(value).flatMap(member => settings(member, where, path))
  if (isBlank(value)) return [statement(phrase`add ${name}${where}`, undefined, key)]
  return [
    statement(
      isNull(value) ? phrase`remove ${name}${where}` : phrase`set ${name} to ${valueText(value)}${where}`,
      value,
      key
    )
  ]
}

function patchStatements(patch: Node, job: string): Statement[] {
  const [removed, replaced, merged] = ['remove', 'replace', 'merge'].map(verb => asText(get(patch, verb)))
  if (removed !== undefined)
    return [statement(phrase`remove the step ${removed} from job ${job}`, get(patch, 'nth'), patch)]
  if (replaced !== undefined)
    return [statement(phrase`replace the step ${replaced} in job ${job}`, patch, patch)]
  if (merged !== undefined)
    return entriesOf(get(patch, 'step')).flatMap(member =>
      settings(member, phrase` in the step ${merged} of job ${job}`)
    )
  // A step that many add belongs in the library, wherever each of them puts it.
  return ['prepend', 'append', 'steps']
    .flatMap(key => itemsOf(get(patch, key)))
    .map(step => statement(phrase`add the step ${stepLabel(step)} to job ${job}`, step, step))
}

function jobStatements(job: Entry): Statement[] {
  const { key, value } = job
  const id = nameOf(job)
  switch (directiveIn(value)) {
    case 'disable':
      return [statement(phrase`turn off job ${id}`, undefined, key)]
    case 'replace':
      return [statement(phrase`replace job ${id}`, value, key)]
    case undefined:
      return [statement(phrase`add job ${id}`, value, key)]
    case 'extend':
      return [
        ...entriesOf(value)
          .filter(member => nameOf(member) !== 'extend')
          .flatMap(member => settings(member, phrase` in job ${id}`)),
        ...itemsOf(get(value, 'extend', 'patch_steps')).flatMap(patch => patchStatements(patch, id))
      ]
  }
}

function statementsOf(member: Entry): Statement[] {
  const { key, value } = member
  const each = (what: (name: string, given: Node) => Phrase): Statement[] =>
    entriesOf(value).map(one => statement(what(nameOf(one), one.value), one.value, one.key))
  switch (nameOf(member)) {
    case 'jobs':
      return entriesOf(value).flatMap(jobStatements)
    case 'hooks':
      return entriesOf(value).flatMap(stage => entriesOf(stage.value).flatMap(jobStatements))
    case 'disable':
      return isTrue(value) ? [statement(phrase`turn this workflow down`, undefined, key)] : []
    case 'extends':
      return isNull(value)
        ? [statement(phrase`have no base`, undefined, key)]
        : [statement(phrase`extend ${valueText(value)}`, value, key)]
    case 'with':
      return each((name, given) =>
        isListEdit(given)
          ? phrase`edit the library's list for the input ${name} with ${valueText(given)}`
          : phrase`set the input ${name} to ${valueText(given)}`
      )
    case 'actions':
      return each((name, given) => {
        if (isNull(given)) return phrase`cancel the line ${name} of ${'actions'}`
        return name.includes('@')
          ? phrase`use ${valueText(given)} in place of ${name}`
          : phrase`use ${name} at ${valueText(given)}`
      })
    case 'files':
      return each((name, given) =>
        isNull(given) ? phrase`turn down the file ${name}` : phrase`copy ${valueText(given)} to ${name}`
      )
    case 'everywhere':
      return entriesOf(value).flatMap(one =>
        isNull(one.value)
          ? statement(phrase`turn down the change ${nameOf(one)}`, undefined, one.key)
          : settings(one, [], ['everywhere'])
      )
    default:
      return settings(member, [])
  }
}

/** The overrides in the keys of a manifest's entry, a configuration or a project file. */
export const overridesOfKeys = (keys: Node | undefined, workflow: string | undefined): Override[] =>
  entriesOf(keys)
    .filter(member => !NO_OVERRIDES.includes(nameOf(member)))
    .flatMap(statementsOf)
    .map(one => ({ ...one, workflow }))

/** The overrides of a manifest, as it is written. At its root, `extends` names the preset, which overrides nothing. */
export const overridesOfManifest = (root: Node): Override[] => [
  ...overridesOfKeys(root.kind === 'mapping' ? omit(root, 'extends') : root, undefined),
  ...entriesOf(get(root, 'workflows')).flatMap(entry => overridesOfKeys(entry.value, nameOf(entry)))
]
