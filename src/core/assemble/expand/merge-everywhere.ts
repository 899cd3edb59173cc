// How a manifest's `everywhere` lies over its presets'. This joins changes with changes; `customize/` applies them to jobs.
import { Refusal, type Problem, type Report } from '../../diagnostics/problem.js'
import { didYouMean } from '../../diagnostics/suggest.js'
import { changeTargetOf, readChange, SELECTOR_KEYS, type Everywhere } from '../../sources/everywhere.js'
import type { ManifestFile } from '../../sources/manifest.js'
import { reportUnfilled } from '../../sources/repository-name.js'
import { memoized } from '../../text/collections.js'
import { MAX_CHANGE_PATCHES, MAX_CHANGES } from '../../text/limits.js'
import { COMMAND } from '../../text/product.js'
import { oneLine, quote } from '../../text/text.js'
import {
  asMapping,
  asText,
  entriesOf,
  find,
  get,
  isBlank,
  isNull,
  itemsOf,
  mapping,
  nameOf,
  oneOrMany,
  scalar,
  sequence,
  textOf,
  type Entry,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { editedList, isListEdit } from './list-edits.js'
import { overlay } from './merge.js'

export function refuseBlank({ key, value }: Entry, report: Report): boolean {
  if (isBlank(value))
    report({
      code: 'empty-value',
      at: key.span,
      message: `${quote(textOf(key))} has no value`,
      hint: `give it a value, delete the line, or write "${oneLine(textOf(key))}: null" to opt out of the preset's entry`
    })
  return isBlank(value)
}

/** An opt-out is no error once the library has dropped what it names, since the result is then what was wanted. */
export const idleOptOut = ({ key }: Entry, what: string, known: readonly string[]): Problem => ({
  code: 'nothing-to-remove',
  at: key.span,
  message: `no preset has the ${what} ${quote(textOf(key))}, so there is nothing to opt out of`,
  hint:
    didYouMean(textOf(key), known) ??
    `delete this entry, or run "${COMMAND} update" if the library has only just added the ${what}`
})

const leavesOut = (item: Node): boolean => asText(item)?.startsWith('!') === true

/**
 * A list that only leaves matches out starts from all. An edit must not turn a list into that kind or out of it: removing
 * `a` from `[a, '!b']` would then take nearly everything, and appending `a` to `['!b']` nearly nothing.
 */
function editedSelector(old: Entry, given: Entry, report: Report): Entry {
  const items = oneOrMany(old.value)
  const startsFromAll = items.length > 0 && items.every(leavesOut)
  const spelt = sequence(startsFromAll ? [scalar('*', old.value.span), ...items] : items, old.value.span)
  const hint =
    'to exclude a name that the selector matches, append the name with a "!", as in {append: [\'!name\']}'
  const edited = itemsOf(editedList(spelt, given, ['everywhere'], problem => report({ ...problem, hint })))
  return { key: given.key, value: sequence(edited.every(leavesOut) ? [] : edited, given.value.span) }
}

/** Whether a change leaves it to a preset's change to say what it is for. */
const leansOnPreset = (change: Node): boolean =>
  !find(change, 'where') && SELECTOR_KEYS.every(key => !find(change, key) || isListEdit(get(change, key)))

/**
 * Lays the keys of a change over those of the preset's change. A `null` or a list edit that finds nothing in the preset's
 * `extend` stays, since it is then meant for the targets.
 */
function joinedKeys(
  lower: Mapping | undefined,
  higher: Mapping,
  path: readonly string[],
  report: Report
): Mapping {
  return overlay(lower, higher, (old, given) => {
    const name = nameOf(given)
    const isOwnKey = path.length === 0 || (path.join() === 'extend' && name === 'patch_steps')
    if (path.length === 0 && refuseBlank(given, report)) return old
    if (isNull(given.value) && !isBlank(given.value))
      return (old && !isNull(old.value)) || isOwnKey ? undefined : given
    const isSelector = path.length === 0 && SELECTOR_KEYS.includes(name)
    if (isSelector && old && isListEdit(given.value)) return editedSelector(old, given, report)
    if (isListEdit(given.value) && (isOwnKey || old?.value.kind === 'sequence')) {
      const value = editedList(old?.value, given, ['everywhere'], report)
      return value && { key: given.key, value }
    }
    return given.value.kind === 'mapping' &&
      !isSelector &&
      (path.length === 0 || old?.value.kind === 'mapping')
      ? { key: given.key, value: joinedKeys(asMapping(old?.value), given.value, [...path, name], report) }
      : given
  })
}

function withChangesOf(
  lower: Mapping,
  higher: Mapping | undefined,
  hasPreset: boolean,
  report: Report
): Mapping {
  if (!higher) return lower
  return overlay(lower, higher, (old, given) => {
    if (refuseBlank(given, report)) return old
    const hasEffect = ['default', 'extend'].some(key => find(given.value, key))
    if (!old && !hasEffect) {
      const idle = idleOptOut(given, 'change', lower.entries.map(nameOf))
      if (isNull(given.value)) report(idle)
      else if (hasPreset)
        report({ ...idle, hint: `${idle.hint} (a change of your own needs "default" or "extend")` })
      else
        report({
          code: 'invalid-source',
          at: given.key.span,
          message: `the change ${quote(nameOf(given))} does not say what to set`,
          hint: 'add "default" or "extend" to the change, with the keys to set'
        })
      return undefined
    }
    if (given.value.kind !== 'mapping') return undefined
    const value = joinedKeys(asMapping(old?.value), given.value, [], report)
    if (!old && hasPreset && leansOnPreset(given.value))
      report({
        code: 'nothing-to-edit',
        at: given.key.span,
        message: `no preset has the change ${quote(nameOf(given))}, so this is a new change, which may apply to every ${changeTargetOf(value)}`,
        hint:
          didYouMean(nameOf(given), lower.entries.map(nameOf)) ??
          `delete the change, or say what it applies to, as in ${changeTargetOf(value)}s: '*'`
      })
    // The preset's keys were written for one kind of target, and would mean something else on another.
    if (old && changeTargetOf(old.value) !== changeTargetOf(value)) {
      const selector = SELECTOR_KEYS.slice(1).findLast(key => !find(old.value, key) !== !find(value, key))
      report({
        code: 'invalid-source',
        at: (find(given.value, selector ?? '') ?? given).key.span,
        message: `the preset's change ${quote(nameOf(given))} applies to ${changeTargetOf(old.value)}s, and this would make it apply to ${changeTargetOf(value)}s`,
        related: [{ at: old.key.span, message: "the preset's change is here" }],
        hint: `narrow the change with a selector that it already has, or opt out of it with "${oneLine(nameOf(given))}: null" and give your own change another name`
      })
      return old
    }
    return { key: given.key, value }
  })
}

/** The changes of a manifest and of its presets, which come lowest first. */
export function mergedEverywhere(
  presets: readonly ManifestFile[],
  own: ManifestFile,
  report: Report
): Everywhere {
  const ofPresets = presets.reduce(
    (lower, { everywhere }, at) => withChangesOf(lower, everywhere, at > 0, report),
    mapping([])
  )
  const all = withChangesOf(ofPresets, own.everywhere, presets.length > 0, report)
  const excess = all.entries[MAX_CHANGES] ?? ofPresets.entries[MAX_CHANGES]
  if (excess)
    throw new Refusal({
      code: 'limit',
      at: excess.key.span,
      message: `there are more than ${MAX_CHANGES} changes under "everywhere"`,
      hint: 'combine some changes; one change can set many keys'
    })
  // A selector that lacks the repository's name would fit nothing, and so never show in a workflow.
  for (const { value } of all.entries)
    for (const selector of SELECTOR_KEYS.flatMap(key => get(value, key) ?? []))
      reportUnfilled(selector, own.file, !!own.repository, report)
  const read = memoized((member: Entry) => readChange(member, report))
  const presetChanges = ofPresets.entries.map(read)
  const changes = all === ofPresets ? presetChanges : all.entries.map(read)
  const [excessPatch] = [changes, presetChanges].flatMap(
    some => some.flatMap(({ patches }) => patches)[MAX_CHANGE_PATCHES] ?? []
  )
  if (excessPatch)
    throw new Refusal({
      code: 'limit',
      at: excessPatch.key.span,
      message: `there are more than ${MAX_CHANGE_PATCHES} patches under "everywhere"`,
      hint: 'combine some patches; one patch can add many steps'
    })
  return { ofPresets: presetChanges, all: changes, ownNames: entriesOf(own.everywhere).map(({ key }) => key) }
}
