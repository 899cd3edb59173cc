// A default fills a gap. It must never change what the workflow already says, at the target or above it.
import type { ChangeTarget } from '../../../sources/everywhere.js'
import { asEventMap } from '../../../workflow/root.js'
import {
  asMapping,
  find,
  get,
  lookUp,
  nameOf,
  textOf,
  type Entry,
  type Mapping,
  type Node
} from '../../../yaml/tree.js'
import { shortFormKey } from '../../expand/merge.js'

/** Whether a map means something only as a whole, so that one more key would change what the target's own says. */
function isWhole(path: readonly string[], given: Mapping): boolean {
  const key = shortFormKey(path)
  if (key !== undefined) return !!find(given, key)
  return /^(permissions|runs-on|secrets|strategy,matrix|on,[^,]*)$/.test(path.join())
}

function filled(own: Mapping, defaults: Mapping, path: readonly string[]): Mapping {
  // GitHub ignores the case of keys in `env` and `with`, and refuses two that differ only in that.
  const ownOf = (member: Entry): Entry | undefined => (path.length > 0 ? lookUp : find)(own, nameOf(member))
  let entries = own.entries
  for (const given of defaults.entries) {
    const [old, inner] = [ownOf(given), [...path, nameOf(given)]]
    const asMap = (value: Node): Node => (inner.join() === 'on' ? asEventMap(value) : value)
    const wanted = asMap(given.value)
    if (!old) entries = [...entries, given]
    else if (wanted.kind === 'mapping' && !isWhole(inner, wanted)) {
      const map = asMap(old.value)
      const value = map.kind === 'mapping' ? filled(map, wanted, inner) : map
      if (value !== map) entries = entries.map(member => (member === old ? { key: old.key, value } : member))
    }
  }
  return entries === own.entries ? own : { ...own, entries }
}

/** The part of a default that a value at an outer level leaves open. */
function notSetBy(outer: Node | undefined, given: Node): Node | undefined {
  if (!outer) return given
  if (outer.kind !== 'mapping' || given.kind !== 'mapping') return undefined
  const entries = given.entries.flatMap(({ key, value }) => {
    const rest = notSetBy(lookUp(outer, textOf(key))?.value, value)
    return rest ? { key, value: rest } : []
  })
  return entries.length > 0 ? { ...given, entries } : undefined
}

/** The part of a default that would not override what the target inherits from its job or its workflow. */
function notInherited(
  { key, value }: Entry,
  kind: ChangeTarget,
  outer: readonly Mapping[]
): Node | undefined {
  const name = textOf(key)
  if (name === 'env' || name === 'defaults')
    return outer.reduce<Node | undefined>((rest, holder) => rest && notSetBy(get(holder, name), rest), value)
  const isSetOutside =
    kind === 'step'
      ? (holder: Mapping) => get(holder, 'defaults', 'run', name)
      : (holder: Mapping) => ['permissions', 'cache-mode'].includes(name) && find(holder, name)
  return outer.some(isSetOutside) ? undefined : value
}

/** @param outer For a step its job and the workflow's root keys, and for a job those keys. */
export function withDefaults(
  target: Mapping,
  kind: ChangeTarget,
  defaults: Mapping,
  outer: readonly Mapping[]
): Mapping {
  // A variable of a job or a step would win over the one that the job's container sets.
  const containers = [target, ...outer].flatMap(holder => asMapping(get(holder, 'container')) ?? [])
  const entries = defaults.entries.flatMap(member => {
    const value = notInherited(member, kind, [...outer, ...containers])
    return !value ? [] : value === member.value ? member : { key: member.key, value }
  })
  return filled(target, { ...defaults, entries }, [])
}
