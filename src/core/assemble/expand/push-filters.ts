import type { Report } from '../../diagnostics/problem.js'
import { quote } from '../../text/text.js'
import { find, isNull, nameOf, type Entry, type Node } from '../../yaml/tree.js'
import { addsItems } from './list-edits.js'

// A `push` that filters only branches runs for no tag, and one that filters only tags runs for no branch. So adding
// or removing a filter can do the opposite of what it seems to.

const KINDS = [
  ['branches', 'tags'],
  ['tags', 'branches']
] as const

const filtersOf = (push: Node | undefined, kind: string): Entry[] =>
  [kind, `${kind}-ignore`].flatMap(name => find(push, name) ?? [])

/** Takes the filters of `push` as the base has them, as a file changes them, and as they come out. */
export function warnOfFlippedPush(
  before: Node | undefined,
  given: Node | undefined,
  after: Node | undefined,
  report: Report
): void {
  if (!before) return
  for (const [kind, other] of KINDS) {
    const runsIn = (push: Node | undefined): boolean =>
      filtersOf(push, kind).length > 0 || filtersOf(push, other).length === 0
    const removal = filtersOf(given, kind).find(({ value }) => isNull(value))
    // A file that writes the other filter itself knows that only that one is left.
    const knowsOther = filtersOf(given, other).some(({ value }) => value.kind !== 'mapping' && !isNull(value))
    if (removal && !knowsOther && runsIn(before) && !runsIn(after))
      report({
        code: 'filter-narrowed',
        at: removal.key.span,
        message: `without ${quote(nameOf(removal))}, "push" filters only ${other}, and so runs for no ${kind} at all`,
        related: filtersOf(before, other).map(({ key }) => ({ at: key.span, message: 'this filter stays' })),
        hint: `to run for all ${kind}, write ${kind}: ['**']; to run for none, write the list of ${other} here too`
      })

    const edit = find(given, `${kind}-ignore`)
    if (!edit || !addsItems(edit.value) || filtersOf(before, kind).length > 0) continue
    if (!runsIn(before) || filtersOf(after, other).length === 0)
      report({
        code: 'nothing-to-edit',
        at: edit.key.span,
        message: `there is no inherited ${quote(nameOf(edit))} to edit, and adding that filter means that "push" ${runsIn(before) ? `stops running for ${other}` : `starts to run for all other ${kind}`}`,
        hint: 'delete this edit; if you do want that filter, write it as a plain list'
      })
  }
}
