import { reporterOf, type Report } from '../diagnostics/problem.js'
import { didYouMean } from '../diagnostics/suggest.js'
import { oneLine, quote } from '../text/text.js'
import { isWorkflowName, WORKFLOW_KEYS } from '../workflow/root.js'
import { parseUses } from '../workflow/uses.js'
import { broughtIn } from '../yaml/origin.js'
import {
  asMapping,
  asScalar,
  entriesOf,
  find,
  get,
  isNull,
  nameOf,
  omit,
  oneOrMany,
  textOf,
  type Entry,
  type Mapping,
  type Node,
  type Scalar
} from '../yaml/tree.js'
import { readPatches, type Patch } from './patches.js'
import { ROOT_KEYS } from './validators.js'

export const SELECTOR_KEYS = ['workflows', 'jobs', 'steps']

export type ChangeTarget = 'workflow' | 'job' | 'step'

/** A named change to every workflow, job or step that fits. Each of its values knows that this change brought it. */
export interface EverywhereChange {
  readonly name: string
  /** Its key in the highest file that has one. */
  readonly key: Scalar
  readonly target: ChangeTarget
  /** A selector that is absent narrows nothing. */
  readonly workflows: readonly string[] | undefined
  readonly jobs: readonly string[] | undefined
  readonly steps: readonly string[] | undefined
  readonly where: Mapping | undefined
  readonly defaults: Mapping | undefined
  /** Its `extend` without the patches. Once fragments are in, their jobs come before its own keys. */
  readonly layers: readonly Mapping[]
  readonly patches: readonly Patch[]
}

export interface Everywhere {
  /** The presets' changes as the manifest leaves them, and then the manifest's own. */
  readonly all: readonly EverywhereChange[]
  /** The changes as the presets wrote them, which is how a locked job takes them. It is `all` if the manifest has none. */
  readonly ofPresets: readonly EverywhereChange[]
  /** Set for the baseline of a lock, in which every job takes the changes as the presets wrote them. */
  readonly isAsWritten?: boolean
}

const NO_CHANGES: readonly EverywhereChange[] = []
export const NOWHERE: Everywhere = { all: NO_CHANGES, ofPresets: NO_CHANGES }

/** Whether a value that holds an anchor is meant as `everywhere`. */
export const hasShapeOfChanges = (node: Node): boolean =>
  entriesOf(node).some(({ value }) =>
    [...SELECTOR_KEYS, 'default', 'extend'].some(key => find(value, key))
  ) &&
  entriesOf(node).every(
    ({ value }) =>
      isNull(value) ||
      (value.kind === 'mapping' &&
        value.entries.every(member =>
          [...SELECTOR_KEYS, 'where', 'default', 'extend'].includes(nameOf(member))
        ))
  )

/** Why a change cannot set a key on its target, and what to do instead. */
function reasonAgainst(name: string, target: ChangeTarget, isDefault: boolean): string | undefined {
  if (name === 'patch_steps' && (isDefault || target !== 'job'))
    return 'patches go under "extend", in a change that has "jobs" and no "steps"'
  if (target === 'job' && ['needs', 'uses', 'paths'].includes(name))
    return 'set it on the one job that needs it, in the entry of its workflow'
  if (target === 'step' && name === 'include') return 'to add steps, select "jobs" and write "patch_steps"'
  if (target !== 'workflow' || WORKFLOW_KEYS.includes(name)) return undefined
  if (name === 'jobs') return 'select the jobs with "jobs", beside "default" or "extend"'
  return ROOT_KEYS.configuration.includes(name)
    ? 'that is one of our own keys; set it at the root of this file, or in an entry of "workflows"'
    : (didYouMean(name, WORKFLOW_KEYS) ??
        'a workflow has no such key; to change jobs or steps, add "jobs" or "steps"')
}

/** The keys that a change may set. Each of the others is reported. */
export function allowedKeys(
  keys: Mapping,
  target: ChangeTarget,
  isDefault: boolean,
  report: Report
): Mapping {
  const entries = keys.entries.filter(member => {
    const hint = reasonAgainst(nameOf(member), target, isDefault)
    if (hint !== undefined)
      report({
        code: 'invalid-source',
        at: member.key.span,
        message: `a change under "everywhere" cannot set ${quote(nameOf(member))} on a ${target}`,
        hint
      })
    return hint === undefined
  })
  return entries.length === keys.entries.length ? keys : { ...keys, entries }
}

function readSelector(change: Node, key: string, report: Report): string[] | undefined {
  const value = get(change, key)
  if (!value || isNull(value)) return undefined
  const refuse = reporterOf('invalid-source', report)
  if (value.kind === 'mapping')
    refuse(
      value,
      `"${key}" must be text or a list, but is a map`,
      `write ${key}: ['*'], or a list edit such as {append: ['!name']}`
    )
  const items = oneOrMany(value).flatMap(item => asScalar(item) ?? [])
  for (const item of items) {
    const text = textOf(item).replace(/^!/, '')
    if (key === 'steps' && parseUses(text))
      refuse(
        item,
        'a step is selected by its action without the ref',
        'leave out the @ref, or ask for it under "where"'
      )
    else if (key === 'workflows' && !isWorkflowName(text) && !/[*?{[]/.test(text))
      refuse(
        item,
        `${quote(text)} cannot be the name of a workflow's file`,
        `write it with its ending, as in ${oneLine(text)}.yml`
      )
    else if (key !== 'steps' && (text.length > 255 || text.split('*').length > 6))
      refuse(item, 'a selector may have 255 characters, and five "*"', 'write several simpler ones')
  }
  return items.map(textOf)
}

function refuseEmptyDefaults(defaults: Mapping, path: readonly string[], report: Report): void {
  for (const member of defaults.entries) {
    const { key, value } = member
    if (
      entriesOf(value).some(
        one => ['prepend', 'append', 'remove'].includes(nameOf(one)) && one.value.kind === 'sequence'
      )
    )
      reporterOf('invalid-source', report)(
        key,
        'a default has no list beneath it to edit',
        'write a plain list, or move this under "extend"'
      )
    else if (value.kind === 'mapping') refuseEmptyDefaults(value, [...path, nameOf(member)], report)
    else if (isNull(value) && !['on', 'env', 'with'].includes(path[0] ?? ''))
      reporterOf('empty-value', report)(
        key,
        `the default ${quote(nameOf(member))} has no value`,
        'give it one; to remove a key, write null under "extend"'
      )
  }
}

/** Reads a change once the files that have a part in it are merged. */
export function readChange({ key, value }: Entry, report: Report): EverywhereChange {
  const name = textOf(key)
  const [workflows, jobs, steps] = SELECTOR_KEYS.map(one => readSelector(value, one, report))
  const target = steps ? 'step' : jobs ? 'job' : 'workflow'
  const note = {
    at: key.span,
    message: `the change ${quote(name)} under "everywhere" brings this`,
    change: name
  }
  const keysUnder = (part: string): Mapping | undefined => {
    const keys = asMapping(get(value, part))
    return keys && broughtIn(allowedKeys(keys, target, part === 'default', report), note)
  }
  const [defaults, extend] = [keysUnder('default'), keysUnder('extend')]
  if (defaults) refuseEmptyDefaults(defaults, [], report)
  const patches = find(extend, 'patch_steps')
  if (patches?.value.kind === 'mapping')
    reporterOf('invalid-patch', report)(
      patches.key,
      '"patch_steps" must be a list, but is a map',
      'start each patch with a "-", as in patch_steps: [{prepend: [...]}]'
    )
  return {
    name,
    key,
    target,
    workflows,
    jobs,
    steps,
    where: asMapping(get(value, 'where')),
    defaults,
    layers: extend ? [omit(extend, 'patch_steps')] : [],
    patches: readPatches(patches?.value, report)
  }
}
