import { reporterOf, type Report } from '../diagnostics/problem.js'
import { didYouMean, nearest } from '../diagnostics/suggest.js'
import { oneLine, quote } from '../text/text.js'
import { isWorkflowName, WORKFLOW_KEYS } from '../workflow/root.js'
import { parseUses } from '../workflow/uses.js'
import { locate } from '../yaml/locate.js'
import { broughtIn } from '../yaml/origin.js'
import {
  asMapping,
  asScalar,
  eachScalar,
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
  /** The names that the manifest has under `everywhere`, its opt-outs too. */
  readonly ownNames?: readonly Scalar[]
  /** Whether packages' jobs keep their ids in the library. It is set only where the repository says otherwise. */
  readonly libraryKeepsIds?: boolean
}

const NO_CHANGES: readonly EverywhereChange[] = []
export const NOWHERE: Everywhere = { all: NO_CHANGES, ofPresets: NO_CHANGES }

export function changeTargetOf(change: Node): ChangeTarget {
  const has = (key: string): boolean => !!get(change, key) && !isNull(get(change, key))
  return has('steps') ? 'step' : has('jobs') ? 'job' : 'workflow'
}

/** Text, a list of texts, or a list edit. A job's `steps` and a workflow's `jobs` hold maps instead. */
const looksLikeSelector = (node: Node): boolean =>
  node.kind === 'mapping'
    ? node.entries.length > 0 && node.entries.every(({ value }) => value.kind === 'sequence')
    : oneOrMany(node).every(item => item.kind === 'scalar')

function looksLikeChange(node: Node): boolean {
  const selectors = SELECTOR_KEYS.flatMap(key => get(node, key) ?? [])
  if (!selectors.every(looksLikeSelector)) return false
  const others = entriesOf(node).filter(member => !SELECTOR_KEYS.includes(nameOf(member)))
  const parts = ['where', 'default', 'extend']
  if (selectors.length === 0)
    return (
      others.length > 0 && others.every(one => parts.includes(nameOf(one)) && one.value.kind === 'mapping')
    )
  return (
    others.length === 0 || others.some(one => parts.includes(nameOf(one)) || !!nearest(nameOf(one), parts))
  )
}

/**
 * Whether a value that holds an anchor is meant as `everywhere`. One change is enough. If a mistake in another made us
 * pass the key over, the workflows would lose all the changes in silence.
 */
export const hasShapeOfChanges = (node: Node): boolean =>
  entriesOf(node).some(({ value }) => looksLikeChange(value))

/** Why a change cannot set a key on its target, and what to do instead. */
function reasonAgainst(name: string, target: ChangeTarget, isDefault: boolean): string | undefined {
  if (name === 'patch_steps' && (isDefault || target !== 'job'))
    return 'patches go under "extend", in a change that has "jobs" and no "steps"'
  if (target === 'job' && ['needs', 'uses', 'paths'].includes(name))
    return 'set this key on the one job that needs it, in that workflow\'s entry under "workflows"'
  if (target !== 'workflow' && (name === 'disable' || (name === 'enabled' && isDefault)))
    return `to turn ${target}s off, write "enabled: false" under "extend"`
  if (target === 'step' && name === 'include') return 'to add steps, select "jobs" and write "patch_steps"'
  if (target !== 'workflow' || WORKFLOW_KEYS.includes(name)) return undefined
  if (name === 'jobs') return 'select the jobs with "jobs", beside "default" or "extend"'
  return ROOT_KEYS.configuration.includes(name)
    ? 'that key is a setting of this tool, not of a workflow; set it at the root of this file, or in an entry of "workflows"'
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

/** A selector with a ref would fit no step, and a change need not fit any. So nothing else would tell of it. */
function refuseRef(selector: Scalar, text: string, report: Report): void {
  if (parseUses(text))
    reporterOf('invalid-source', report)(
      selector,
      'a step is selected by its action without the ref',
      'leave out the @ref; to change the steps that have one ref, use "steps" with where: {uses: <action>@<ref>}'
    )
}

/** A change is for many workflows, and the inputs of one base mean nothing in the others. */
function refuseInputs(change: Node, report: Report): void {
  eachScalar(change, node => {
    const found = /\$\[\[\s*(\.\.\.)?inputs\.[\w-]+\s*\]\]/.exec(textOf(node))
    if (found)
      report({
        code: 'invalid-input',
        at: locate(node, found.index, found.index + found[0].length),
        message: 'a change under "everywhere" cannot read inputs',
        hint: 'write the value itself; a repository can set another value by naming this change under its own "everywhere"'
      })
  })
}

const SHARED_KEYS = ['name', 'if', 'env', 'uses', 'with', 'timeout-minutes', 'continue-on-error']

/** The keys that `where` usually asks for. One that is like none of them is let through, since GitHub adds keys. */
const USUAL_KEYS: Readonly<Record<ChangeTarget, readonly string[]>> = {
  workflow: WORKFLOW_KEYS,
  job: [
    ...SHARED_KEYS,
    'runs-on',
    'needs',
    'environment',
    'permissions',
    'concurrency',
    'container',
    'services',
    'strategy',
    'defaults',
    'outputs',
    'secrets',
    'steps',
    'paths'
  ],
  step: [...SHARED_KEYS, 'id', 'run', 'shell', 'working-directory', 'background']
}

/** A misspelt key under `where` would make the change fit nothing. */
function refuseMisspelt(where: Mapping, target: ChangeTarget, report: Report): void {
  const known = USUAL_KEYS[target]
  for (const member of where.entries) {
    const hint = known.includes(nameOf(member)) ? undefined : didYouMean(nameOf(member), known)
    if (hint !== undefined)
      reporterOf('invalid-source', report)(
        member.key,
        `no ${target} has a key ${quote(nameOf(member))}`,
        hint
      )
  }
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
    if (key === 'steps') refuseRef(item, text, report)
    else if (key === 'workflows' && !isWorkflowName(text) && !/[*?{[]/.test(text))
      refuse(
        item,
        `${quote(text)} cannot be the name of a workflow's file`,
        `write the name with its extension, as in ${oneLine(text)}.yml`
      )
    else if (key !== 'steps' && (text.length > 255 || text.split('*').length > 6))
      refuse(
        item,
        'a selector may have at most 255 characters and five "*"',
        'write several simpler selectors'
      )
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
        'a list edit cannot be used under "default", since a default applies only where there is no list yet',
        'write a plain list, or move this under "extend"'
      )
    else if (value.kind === 'mapping') refuseEmptyDefaults(value, [...path, nameOf(member)], report)
    else if (isNull(value) && !['on', 'env', 'with'].includes(path[0] ?? ''))
      reporterOf('empty-value', report)(
        key,
        `the default ${quote(nameOf(member))} has no value`,
        'give it a value; to remove a key, write null under "extend"'
      )
  }
}

/** Reads a change once the files that have a part in it are merged. */
export function readChange({ key, value }: Entry, report: Report): EverywhereChange {
  const name = textOf(key)
  const [workflows, jobs, steps] = SELECTOR_KEYS.map(one => readSelector(value, one, report))
  const target = changeTargetOf(value)
  const note = {
    at: key.span,
    message: `this comes from the change ${quote(name)} under "everywhere"`,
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
  const [where, allPatches] = [asMapping(get(value, 'where')), readPatches(patches?.value, report)]
  for (const { selector } of allPatches) if (selector) refuseRef(selector, textOf(selector), report)
  if (where) refuseMisspelt(where, target, report)
  refuseInputs(value, report)
  return {
    name,
    key,
    target,
    workflows,
    jobs,
    steps,
    where,
    defaults,
    layers: extend ? [omit(extend, 'patch_steps')] : [],
    patches: allPatches
  }
}
