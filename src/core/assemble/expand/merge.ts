import type { Problem, Report } from '../../diagnostics/problem.js'
import { didYouMean } from '../../diagnostics/suggest.js'
import { isComputed } from '../../expressions/embedded.js'
import { COMMAND } from '../../text/product.js'
import type { Note } from '../../text/source-file.js'
import { clip, oneLine, quote } from '../../text/text.js'
import { brief } from '../../yaml/brief.js'
import {
  describe,
  entriesOf,
  entry,
  find,
  get,
  isBlank,
  isNull,
  mapping,
  nameOf,
  oneOrMany,
  sequence,
  type Entry,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { editedList, editsList, isListEdit, unlistedIn, warnOfRevived } from './list-edits.js'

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

/** Only here is a key with no value a value: an empty variable or input, or a trigger's input or secret that says no more. */
const takesEmpty = (path: readonly string[]): boolean =>
  (path[0] === 'on' ? ['inputs', 'secrets'] : ['env', 'with']).includes(path.at(-1) ?? '')

/** The key of the map that a short form such as `environment: production` stands for. */
export function shortFormKey([first, second, third]: readonly string[]): string | undefined {
  if (first === 'services') return second !== undefined && third === undefined ? 'image' : undefined
  return second === undefined
    ? { environment: 'name', concurrency: 'group', container: 'image', required_check: 'name' }[first ?? '']
    : undefined
}

const beneath = ({ span: at }: Node): Note[] => [{ at, message: 'this is the inherited value' }]

export const valueDropped = (old: Node, given: Entry, hint?: string): Problem => ({
  code: 'value-dropped',
  at: given.key.span,
  message: `this map cannot be merged with the inherited value ${quote(brief(old))}, so it replaces that value`,
  related: beneath(old),
  hint:
    hint ??
    `write out everything that ${quote(nameOf(given))} needs here, then add the comment "# ${COMMAND}: ignore[value-dropped]"`
})

/** The map that `given` is to be merged into, if there is one. */
function mapBeneath(
  old: Entry | undefined,
  given: Entry,
  path: readonly string[],
  report: Report
): Mapping | undefined {
  if (!old || isNull(old.value)) return undefined
  if (old.value.kind === 'mapping') {
    if (old.value.entries.length > 0 && entriesOf(given.value).length === 0)
      report({
        code: 'empty-merge',
        at: given.key.span,
        message: `a map is merged with the inherited one, so an empty ${quote(nameOf(given))} removes nothing`,
        related: beneath(old.value),
        hint: `set each inherited key to ${path.join() === 'permissions' ? 'none' : 'null'}, or delete this line`
      })
    return old.value
  }
  const key = shortFormKey(path)
  if (typeof key === 'string' && old.value.kind === 'scalar')
    return mapping([entry(key, old.value)], given.value.span)
  // The labels beneath stay only where `labels` edits or removes them. Beside a plain `group` they would narrow its runners.
  const isRunner = path.join() === 'runs-on'
  if (isRunner ? !find(given.value, 'labels') : isComputed(old.value) || path.join() === 'secrets')
    report(
      valueDropped(
        old.value,
        given,
        isRunner ? 'add "labels" to the map, or write "labels: null" if you want no labels' : undefined
      )
    )
  const labels = get(given.value, 'labels')
  return isRunner && (isNull(labels) || labels?.kind === 'mapping')
    ? mapping([entry('labels', old.value)], given.value.span)
    : undefined
}

/**
 * Merges as `extend` does: maps merge, lists and scalars replace, a list edit edits, and a written `null` removes.
 * @param path The keys that lead here from the job, or from the root.
 */
export function deepMerge(
  base: Mapping | undefined,
  over: Mapping,
  report: Report,
  path: readonly string[] = []
): Mapping {
  return overlay(base, over, (old, given) => {
    const name = nameOf(given)
    if (name === 'steps' && path.length === 0 && isListEdit(given.value)) {
      report({
        code: 'invalid-patch',
        at: given.key.span,
        message: '"steps" cannot be edited like other lists',
        hint: 'under "extend", write patch_steps: [{append: [...]}]'
      })
      return old
    }
    // In a matrix, a map may have been a value all along.
    const unlisted =
      path.includes('matrix') && path.at(-1) !== 'matrix' ? undefined : unlistedIn(given, old?.value)
    if (unlisted) {
      report({
        code: 'invalid-source',
        at: unlisted.key.span,
        message: `${quote(nameOf(unlisted))} takes a list, and this is ${describe(unlisted.value)}`,
        hint: `write ${nameOf(unlisted)}: [${oneLine(clip(brief(unlisted.value), 60))}]`
      })
      return old
    }
    if (editsList(given, old?.value)) {
      const value = editedList(old?.value, given, path, report)
      return value && { key: old ? withCommentsOf(old.key, given.key) : given.key, value }
    }
    if (given.value.kind === 'mapping') {
      if (!old && path[0] === 'on') warnOfRevived(given, path, report)
      const oldMap = mapBeneath(old, given, [...path, name], report)
      const key = old && oldMap ? withCommentsOf(old.key, given.key) : given.key
      return { key, value: deepMerge(oldMap, given.value, report, [...path, name]) }
    }
    if (isBlank(given.value)) {
      if (takesEmpty(path)) return given
      if (path.join() === 'on') return old ?? given
      report({
        code: 'empty-value',
        at: given.key.span,
        message: `${quote(name)} has no value`,
        hint: `give it a value, delete the line to keep the inherited value, or write "${name}: null" to remove the key`
      })
      return old
    }
    if (!isNull(given.value)) return given
    if (!old)
      report({
        code: 'nothing-to-remove',
        at: given.key.span,
        message: `null removes a key, but there is no inherited ${quote(name)} to remove`,
        hint:
          didYouMean(name, base?.entries.map(nameOf) ?? []) ??
          `delete this line, or ${path.join() === 'on' ? 'leave the value out to add the event' : 'write "" for an empty value'}`
      })
    return undefined
  })
}

/** Neither list is overridden, so both keep their comments. */
function joinedNeeds(given: Entry, old: Entry): Entry {
  const lists = [given.value, old.value]
  const comment =
    lists.flatMap(list => (list.kind === 'scalar' ? [] : (list.comment ?? []))).join(' ') || undefined
  const below = lists.flatMap(list => (list.kind === 'scalar' ? [] : (list.below ?? [])))
  return {
    key: withCommentsOf(old.key, given.key),
    value: { ...sequence(lists.flatMap(oneOrMany), given.value.span), comment, below }
  }
}

/** Lays keys over a job. Its `needs` are joined, so that no gate is lost. */
export function mergedJob(base: Mapping, changes: Mapping, report: Report): Mapping {
  const body = deepMerge(base, changes, report)
  const [given, old] = [find(changes, 'needs'), find(base, 'needs')]
  return given && old && !isNull(given.value) && !isListEdit(given.value)
    ? {
        ...body,
        entries: body.entries.map(member => (nameOf(member) === 'needs' ? joinedNeeds(given, old) : member))
      }
    : body
}
