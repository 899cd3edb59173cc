import type { Report } from '../../diagnostics/problem.js'
import { didYouMean } from '../../diagnostics/suggest.js'
import { quote } from '../../text/text.js'
import { asMapping, isBlank, isNull, nameOf, type Entry, type Mapping, type Node } from '../../yaml/tree.js'

/** Joins the comments of two nodes that become one. */
export function withCommentsOf<Kept extends Node>(kept: Kept, other: Node): Kept {
  if (!other.above?.some(Boolean)) return kept
  return { ...kept, above: [...(kept.above ?? []), ...other.above.filter(Boolean)] }
}

/**
 * Lays `over` on `base`, key by key. A key keeps its place in `base`, and new keys follow. `combine`
 * decides each key of `over`, and removes it by giving nothing. Keys are compared exactly.
 */
export function overlay(
  base: Mapping | undefined,
  over: Mapping,
  combine: (old: Entry | undefined, given: Entry) => Entry | undefined = (_, given) => given
): Mapping {
  const entries = new Map(base?.entries.map(member => [nameOf(member), member]))
  const removed = [...(base?.removed ?? [])]
  for (const given of over.entries) {
    const result = combine(entries.get(nameOf(given)), given)
    if (result) entries.set(nameOf(given), result)
    else if (entries.delete(nameOf(given))) removed.push(given.key)
  }
  if (!base) return { ...over, entries: [...entries.values()] }

  const below = [...(base.below ?? []), ...(over.below ?? [])]
  return {
    ...base,
    ...(below.length > 0 && { below }),
    entries: [...entries.values()],
    removed,
    flow: base.flow && over.flow,
    comment: [base.comment, over.comment].filter(Boolean).join(' ') || undefined
  }
}

/** Only in these is a key with no value a value: an empty variable or input. */
const TAKES_EMPTY = ['env', 'with']

/** Merges as `extend` does: maps merge, lists and scalars replace, and a written `null` removes. */
export function deepMerge(base: Mapping | undefined, over: Mapping, report: Report, parent = ''): Mapping {
  return overlay(base, over, (old, given) => {
    const name = nameOf(given)
    if (given.value.kind === 'mapping') {
      const oldMap = asMapping(old?.value)
      const key = old && oldMap ? withCommentsOf(old.key, given.key) : given.key
      return { key, value: deepMerge(oldMap, given.value, report, name) }
    }
    if (isBlank(given.value)) {
      if (TAKES_EMPTY.includes(parent)) return given
      report({
        code: 'empty-value',
        at: given.key.span,
        message: `${quote(name)} has no value`,
        hint: `give it one, delete the line to keep the package's, or write "${name}: null" to remove it`
      })
      return old
    }
    if (!isNull(given.value)) return given
    if (!old)
      report({
        code: 'nothing-to-remove',
        at: given.key.span,
        message: `null removes a key, but the package's job has no ${quote(name)} here`,
        hint:
          didYouMean(name, base?.entries.map(nameOf) ?? []) ??
          'delete this line, or write "" for an empty value'
      })
    return undefined
  })
}
