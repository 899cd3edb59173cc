import type { Report } from '../../diagnostics/problem.js'
import { suggest } from '../../diagnostics/suggest.js'
import { isComputed } from '../../expressions/embedded.js'
import { SEPARATOR } from '../../sources/ids.js'
import { groupBy } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import { brief } from '../../yaml/brief.js'
import { meaningKey } from '../../yaml/equal.js'
import {
  asText,
  entriesOf,
  get,
  isNull,
  itemsOf,
  nameOf,
  oneOrMany,
  sequence,
  type Entry,
  type Mapping,
  type Node,
  type Sequence
} from '../../yaml/tree.js'

const VERBS = ['prepend', 'append', 'remove']

/** Where one value is short for a list of it. */
const ONE_OR_MANY = /^(needs|runs-on|labels|types|workflows|(branches|tags|paths)(-ignore)?)$/

/** Absent, each of these lets more through than any list does. */
const NARROWING = ['branches', 'tags', 'paths', 'types']

export const isListEdit = (node: Node | undefined): node is Mapping =>
  node?.kind === 'mapping' &&
  node.entries.length > 0 &&
  node.entries.every(member => VERBS.includes(nameOf(member)) && member.value.kind === 'sequence')

/** Whether an entry edits the list beneath it. The keys of `matrix`, `with` and `env` are the user's to name. */
export const editsList = (given: Entry, old: Node | undefined): boolean =>
  isListEdit(given.value) &&
  !['matrix', 'with', 'env'].includes(nameOf(given)) &&
  (!old ||
    isNull(old) ||
    old.kind === 'sequence' ||
    (old.kind === 'scalar' && !isComputed(old) && ONE_OR_MANY.test(nameOf(given))))

/** The entry of `needs` that a name stands for: in any case, and by its short id if only one has that. */
function needsNamed(name: Node, items: readonly Node[]): Node[] {
  const idOfItem = (item: Node): string => asText(item)?.toLowerCase() ?? ''
  const exact = items.filter(item => idOfItem(item) === idOfItem(name))
  const short = items.filter(item => idOfItem(item).endsWith(SEPARATOR + idOfItem(name)))
  return exact.length > 0 || short.length > 1 ? exact : short
}

/** What is surely meant as an edit of the list beneath it, and has a value that is no list. */
export const unlistedIn = (given: Entry, old: Node | undefined): Entry | undefined =>
  (old?.kind === 'sequence' || (old?.kind === 'scalar' && ONE_OR_MANY.test(nameOf(given)))) &&
  entriesOf(given.value).every(member => VERBS.includes(nameOf(member)))
    ? entriesOf(given.value).find(({ value }) => value.kind !== 'sequence')
    : undefined

/** Whether a value is a list edit that adds items. */
export const addsItems = (node: Node | undefined): boolean =>
  isListEdit(node) && ['prepend', 'append'].some(verb => itemsOf(get(node, verb)).length > 0)

/**
 * An edit of an event's list expects the event to be there. Where the base has dropped it, the edit brings it back
 * without the base's other filters. The same goes for an input of an event.
 * @param given A map under `on` with nothing beneath it.
 */
export function warnOfRevived(given: Entry, path: readonly string[], report: Report): void {
  const edit = entriesOf(given.value).find(
    member => addsItems(member.value) && !NARROWING.includes(nameOf(member))
  )
  if (edit)
    report({
      code: 'nothing-to-edit',
      at: edit.key.span,
      message: `there is no inherited ${quote(nameOf(given))}, so editing its ${quote(nameOf(edit))} adds the whole ${path.length === 1 ? 'event' : 'entry'}`,
      hint: `delete ${quote(nameOf(given))} here; if you do want to add it, write all its keys and use plain lists`
    })
}

/** @param path The keys that lead to `given`. */
export function editedList(
  old: Node | undefined,
  given: Entry,
  path: readonly string[],
  report: Report
): Sequence | undefined {
  const name = nameOf(given)
  const [first = [], last = [], removed = []] = VERBS.map(verb => itemsOf(get(given.value, verb)))
  const items = oneOrMany(old)
  const byMeaning = groupBy(items, meaningKey)
  const gone = new Set(
    removed.flatMap(item => {
      const found =
        byMeaning.get(meaningKey(item)) ?? (name === 'needs' ? needsNamed(item, items.slice(0, 1000)) : [])
      if (found.length === 0)
        report({
          code: 'nothing-to-remove',
          at: item.span,
          message: `${quote(name)} has no ${quote(brief(item))} to remove`,
          related: old && [{ at: old.span, message: 'this is the inherited value' }],
          hint: items.slice(0, 100).some(one => brief(one) === brief(item))
            ? 'one of the two values is text and the other is not; quote the item exactly as the inherited list does'
            : items.length > 0
              ? suggest(
                  brief(item),
                  items.slice(0, 100).map(brief),
                  'delete this item, or name a whole item of the list:'
                )
              : 'delete this item'
        })
      return found
    })
  )
  const all = [...first, ...items.filter(item => !gone.has(item)), ...last]
  if (old && !isNull(old))
    return old.kind === 'sequence'
      ? { ...old, items: all, span: all.length > 0 ? old.span : given.value.span }
      : { ...sequence(all, given.value.span), flow: true }
  if (all.length === 0) return undefined
  if (NARROWING.includes(name) && (path[0] === 'on' || (path.length === 0 && name === 'paths')))
    report({
      code: 'filter-narrowed',
      at: given.key.span,
      message: `there is no inherited ${quote(name)} to add to, so this becomes the whole list and leaves out all ${name === 'types' ? 'the usual' : 'other'} ${name}`,
      hint: 'if you want only these values, write them as a plain list; otherwise delete this edit'
    })
  if (path.join() === 'strategy,matrix' && name !== 'include' && name !== 'exclude')
    report({
      code: 'nothing-to-edit',
      at: given.key.span,
      message: `the inherited matrix has no axis ${quote(name)}, so this makes a new axis with only these values`,
      hint: 'if the values are now under "include", append to "include"; if you want a new axis, write it as a plain list'
    })
  return {
    ...sequence(all, given.value.span),
    flow: entriesOf(given.value).every(({ value }) => value.kind === 'sequence' && value.flow)
  }
}
