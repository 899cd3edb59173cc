// The `extend` of a change merges as a directive's does. It is written for many targets, though, so what it removes may
// be missing from one of them. That target must then stay exactly as it is.
import type { Report } from '../../../diagnostics/problem.js'
import type { ChangeTarget } from '../../../sources/everywhere.js'
import { triggersOf } from '../../../workflow/root.js'
import { meaningKey } from '../../../yaml/equal.js'
import {
  entry,
  get,
  isBlank,
  isNull,
  itemsOf,
  mapping,
  nameOf,
  oneOrMany,
  set,
  type Entry,
  type Mapping,
  type Node
} from '../../../yaml/tree.js'
import { addsItems, isListEdit } from '../../expand/list-edits.js'
import { deepMerge, shortFormKey } from '../../expand/merge.js'
import { warnOfFlippedPush } from '../../expand/push-filters.js'

/** A value as the map that it is short for: `environment: production` is `environment: {name: production}`. */
function inLongForm(value: Node | undefined, path: readonly string[]): Node | undefined {
  const key = path.join() === 'runs-on' ? 'labels' : shortFormKey(path)
  return key && value && value.kind !== 'mapping' ? mapping([entry(key, value)]) : value
}

/** The keys without each `null` and each `remove` that finds nothing in the target, and without the maps that hold only those. */
function withoutIdleRemovals(keys: Mapping, target: Node | undefined, path: readonly string[]): Mapping {
  const entries = keys.entries.flatMap((member): Entry | Entry[] => {
    const { key, value } = member
    const old = get(target, nameOf(member))
    if (isNull(value) && !isBlank(value)) return old ? member : []
    if (value.kind !== 'mapping' || value.entries.length === 0 || addsItems(value)) return member
    const inner = [...path, nameOf(member)]
    const rest = withoutIdleRemovals(value, inLongForm(old, inner), inner)
    if (!isListEdit(value)) return rest.entries.length > 0 ? { key, value: rest } : []
    const present = new Set(oneOrMany(old).map(meaningKey))
    return itemsOf(get(value, 'remove')).some(item => present.has(meaningKey(item))) ? member : []
  })
  return { ...keys, entries }
}

/** Gives the very same target where the keys have nothing for it. */
export function extended(target: Mapping, kind: ChangeTarget, keys: Mapping, report: Report): Mapping {
  const changesEvents = kind === 'workflow' && !!get(keys, 'on') && !isNull(get(keys, 'on'))
  const withEventMap = (root: Mapping): Mapping => {
    const events = changesEvents && triggersOf(root)
    return events ? set(root, 'on', events) : root
  }
  const lower = withEventMap(target)
  const given = withoutIdleRemovals(withEventMap(keys), lower, [])
  if (given.entries.length === 0) return target
  const merged = deepMerge(get(given, 'on') ? lower : target, given, report, kind === 'step' ? ['steps'] : [])
  const pushIn = (root: Mapping): Node | undefined => get(root, 'on', 'push')
  if (changesEvents && pushIn(merged)) warnOfFlippedPush(pushIn(lower), pushIn(given), pushIn(merged), report)
  return merged
}
