// How a manifest's `everywhere` lies over its presets'. This joins changes with changes; `customize/` applies them to jobs.
import { Refusal, type Problem, type Report } from '../../diagnostics/problem.js'
import { didYouMean } from '../../diagnostics/suggest.js'
import { readChange, SELECTOR_KEYS, type Everywhere } from '../../sources/everywhere.js'
import type { ManifestFile } from '../../sources/manifest.js'
import { memoized } from '../../text/collections.js'
import { MAX_CHANGES } from '../../text/limits.js'
import { oneLine, quote } from '../../text/text.js'
import {
  asMapping,
  find,
  isBlank,
  isNull,
  mapping,
  nameOf,
  textOf,
  type Entry,
  type Mapping
} from '../../yaml/tree.js'
import { editedList, isListEdit } from './list-edits.js'
import { overlay } from './merge.js'

export function refuseBlank({ key, value }: Entry, report: Report): boolean {
  if (isBlank(value))
    report({
      code: 'empty-value',
      at: key.span,
      message: `${quote(textOf(key))} has no value`,
      hint: `give it one, delete the line, or write "${oneLine(textOf(key))}: null" to turn the preset's down`
    })
  return isBlank(value)
}

/** An opt-out is no error once the library has dropped what it names, since the result is then what was wanted. */
export const idleOptOut = ({ key }: Entry, what: string, known: readonly string[]): Problem => ({
  code: 'nothing-to-remove',
  at: key.span,
  message: `no preset has the ${what} ${quote(textOf(key))}, so this turns nothing down`,
  hint: didYouMean(textOf(key), known) ?? 'delete this entry'
})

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
    if (isListEdit(given.value) && (isOwnKey || old?.value.kind === 'sequence')) {
      const value = editedList(old?.value, given, ['everywhere'], report)
      return value && { key: given.key, value }
    }
    const isSelector = path.length === 0 && SELECTOR_KEYS.includes(name)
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
      if (hasPreset || isNull(given.value)) report(idleOptOut(given, 'change', lower.entries.map(nameOf)))
      else
        report({
          code: 'invalid-source',
          at: given.key.span,
          message: `the change ${quote(nameOf(given))} does not say what to set`,
          hint: 'give it "default" or "extend"'
        })
      return undefined
    }
    if (given.value.kind !== 'mapping') return undefined
    const value = joinedKeys(asMapping(old?.value), given.value, [], report)
    // A selector added to narrow a change must not turn it to another kind of target.
    const narrowing = SELECTOR_KEYS.slice(1).find(
      key => find(value, key) && !find(old?.value, key) && !find(old?.value, 'steps')
    )
    if (old && !hasEffect && narrowing !== undefined) {
      report({
        code: 'invalid-source',
        at: (find(value, narrowing)?.key ?? given.key).span,
        message: `the preset's change ${quote(nameOf(given))} is not to ${narrowing}, so ${quote(narrowing)} cannot narrow it`,
        related: [{ at: old.key.span, message: "the preset's change" }],
        hint: `narrow it with a selector that it has, or turn it down with "${oneLine(nameOf(given))}: null"`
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
      message: `more than ${MAX_CHANGES} changes under "everywhere"`,
      hint: 'join some; one change can set many keys'
    })
  const read = memoized((member: Entry) => readChange(member, report))
  const presetChanges = ofPresets.entries.map(read)
  return { ofPresets: presetChanges, all: all === ofPresets ? presetChanges : all.entries.map(read) }
}
