import { IGNORE_PROBLEMS, type Report } from '../../diagnostics/problem.js'
import { ROOT_KEYS } from '../../sources/validators.js'
import { triggersOf } from '../../workflow/root.js'
import {
  entriesOf,
  entry,
  find,
  get,
  isBlank,
  isNull,
  mapping,
  nameOf,
  omit,
  pick,
  set,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { deepMerge } from './merge.js'
import { warnOfFlippedPush } from './push-filters.js'

/** The keys of a file that lie over a base's: GitHub's and our settings, but not those that bring jobs and files. */
export const mergingKeysOf = (keys: Mapping): Mapping =>
  omit(keys, ...ROOT_KEYS.configuration.filter(name => !ROOT_KEYS.settings.includes(name)))

/** Lays a file's root keys over a base's, by the rules of `extend` but for `on` and `permissions`. */
export function overBase(base: Mapping, over: Mapping, report: Report): Mapping {
  const [on, permissions] = [get(over, 'on'), get(over, 'permissions')]
  const withEventMap = (keys: Mapping): Mapping => {
    const events = triggersOf(keys)
    return events && on && !isNull(on) ? set(keys, 'on', events) : keys
  }
  // With an empty map beneath, the key keeps its place and nothing of the base's is left.
  const cleared =
    permissions?.kind === 'mapping' && find(base, 'permissions')
      ? set(base, 'permissions', { ...permissions, entries: [], comment: undefined, below: undefined })
      : base
  const merged = deepMerge(withEventMap(cleared), withEventMap(over), report)
  const pushOf = (keys: Mapping): Node | undefined => get(triggersOf(keys), 'push')
  if (on && pushOf(merged)) warnOfFlippedPush(pushOf(base), pushOf(over), pushOf(merged), report)
  return on && get(merged, 'on')?.kind === 'mapping' && entriesOf(get(merged, 'on')).length === 0
    ? {
        ...merged,
        entries: merged.entries.map(member =>
          nameOf(member) === 'on' ? entry('on', mapping([], on.span)) : member
        )
      }
    : merged
}

/** A configuration's keys over those of its base, with the root settings of presets and of a manifest in between. */
export function ownKeysOver(
  base: Mapping | undefined,
  own: Mapping,
  settings: readonly Mapping[],
  report: Report
): Mapping {
  const shared = settings.map(keys => ({
    ...keys,
    entries: keys.entries.filter(({ value }) => !isBlank(value))
  }))
  const withShared = (lowest: Mapping): Mapping =>
    shared.reduce((lower, keys) => overBase(lower, keys, IGNORE_PROBLEMS), lowest)
  if (base) return overBase(withShared(base), own, report)
  if (shared.length === 0) return own
  // With no base, GitHub's keys mean what they do in any workflow.
  const names = shared.flatMap(({ entries }) => entries.map(nameOf))
  return {
    ...own,
    entries: [
      ...omit(own, ...names).entries,
      ...overBase(withShared(mapping([])), pick(own, names), report).entries
    ]
  }
}
