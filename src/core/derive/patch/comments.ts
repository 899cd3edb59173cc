import { pairItems } from '../../changes/pairing.js'
import { isPresent } from '../../text/collections.js'
import { isSchemaComment } from '../../text/product.js'
import { oneLine, quote } from '../../text/text.js'
import { isEqual } from '../../yaml/equal.js'
import { takeOne } from '../../yaml/kept-comments.js'
import {
  commentsAbove,
  commentsBelow,
  commentsIn,
  membersOf,
  valueOf,
  withAbove,
  type Member
} from '../../yaml/members.js'
import {
  asMapping,
  find,
  get,
  itemsOf,
  mapping,
  entry,
  nameOf,
  sequence,
  set,
  type Entry,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { selectionOf } from './steps.js'

// Comments mean nothing to GitHub, so the edits that make two workflows mean the same can leave some behind.
// This finds them, and writes them into an entry so that they are generated again.

/** Comment lines that a workflow should have, and that its sources do not give. */
export interface MissingComment {
  readonly lines: readonly string[]
  readonly side: 'above' | 'beside' | 'below'
  /** The members of the generated workflow that lead to their place, from a root key down. */
  readonly route: readonly Member[]
}

export const keysOfRoute = (route: readonly Member[]): string[] =>
  route.flatMap(member => ('key' in member ? nameOf(member) : []))

/** Each member of `to`, and the member of `from` that it stands for. */
function counterparts(from: Node, to: Node, key: string): { before?: Member; after?: Member }[] {
  if (to.kind === 'mapping') return to.entries.map(after => ({ before: find(from, nameOf(after)), after }))
  return pairItems(key, itemsOf(from), itemsOf(to))
}

/** The comments of `to` that `from` does not have in the same place. */
function commentsNotAt(from: Node, to: Node, route: readonly Member[]): MissingComment[] {
  if (commentsIn(to).length === 0) return []
  const inner = counterparts(from, to, keysOfRoute(route).at(-1) ?? '').flatMap(
    ({ before, after }): MissingComment[] => {
      if (!after) return []
      if (!before)
        return [{ lines: [...commentsAbove(after), ...commentsIn(valueOf(after))], side: 'above', route }]
      const lines = commentsAbove(after).filter(line => !commentsAbove(before).includes(line))
      const here = [...route, before]
      return [{ lines, side: 'above', route: here }, ...commentsNotAt(valueOf(before), valueOf(after), here)]
    }
  )
  // A merge joins the comments beside two maps into one.
  const beside = [to.comment].filter(isPresent).filter(line => !from.comment?.includes(line))
  const below = commentsBelow(to).filter(line => !commentsBelow(from).includes(line))
  return [{ lines: beside, side: 'beside', route }, ...inner, { lines: below, side: 'below', route }]
}

/** The comments that `wanted` has and `generated` lacks. One that only stands in another place is not missing. */
export function missingComments(generated: Node, wanted: Node): MissingComment[] {
  const surplus = [...commentsIn(wanted)]
  for (const line of commentsIn(generated)) takeOne(surplus, line)
  return commentsNotAt(generated, wanted, [])
    .map(one => ({
      ...one,
      lines: one.lines.filter(line => !isSchemaComment(line) && takeOne(surplus, line))
    }))
    .filter(({ lines }) => lines.length > 0)
}

export const withMoreAbove = <Kind extends Member>(member: Kind, lines: readonly string[]): Kind =>
  withAbove(member, [...commentsAbove(member), ...lines])

export const withEntryChanged = (map: Mapping, name: string, change: (found: Entry) => Entry): Mapping => ({
  ...map,
  entries: map.entries.map(member => (nameOf(member) === name ? change(member) : member))
})

/** Puts comments above the deepest key along a path that an entry has, or else above the entry. */
export function withCommentsAlong(
  member: Entry,
  [name = '', ...rest]: readonly string[],
  lines: readonly string[]
): Entry {
  const { key, value } = member
  return value.kind === 'mapping' && find(value, name)
    ? { key, value: withEntryChanged(value, name, inner => withCommentsAlong(inner, rest, lines)) }
    : withMoreAbove(member, lines)
}

/** Puts a step's comments above the patch that merges into it. If there is none, one is added that changes nothing. */
function withCommentedPatch(
  directive: Mapping,
  selection: readonly Entry[],
  lines: readonly string[]
): Mapping {
  const options = asMapping(get(directive, 'extend')) ?? mapping([])
  const list = get(options, 'patch_steps')
  const patches = itemsOf(list)
  const at = patches.findLastIndex(patch =>
    ['merge', 'nth'].every(name => isEqual(get(patch, name), get(mapping(selection), name)))
  )
  const patch = patches[at] ?? { ...mapping([...selection, entry('step', mapping([]))]), flow: true }
  const items = patches.toSpliced(at < 0 ? patches.length : at, 1, withMoreAbove(patch, lines))
  return set(
    directive,
    'extend',
    set(options, 'patch_steps', list?.kind === 'sequence' ? { ...list, items } : sequence(items))
  )
}

/** An `extend` that also gives a comment of its job, as near to its place as it can without fixing a value. */
export function withCommentInDirective(directive: Entry, { route, lines }: MissingComment): Entry {
  const [, , list, step] = route
  const selection =
    list && step && keysOfRoute([list])[0] === 'steps'
      ? selectionOf('merge', valueOf(step), membersOf(valueOf(list)).map(valueOf))
      : undefined
  const { key, value } = directive
  return selection && value.kind === 'mapping' && find(value, 'extend') && !find(value, 'steps')
    ? { key, value: withCommentedPatch(value, selection, lines) }
    : withCommentsAlong(directive, keysOfRoute(route).slice(2), lines)
}

/** A comment that cannot be generated again, under a line that says where it stood. */
export function noteOf({ route, lines, side }: MissingComment): string[] {
  const path = keysOfRoute(route).join('.')
  const place =
    route.length === 0 ? 'At the end of' : `${side === 'below' ? 'After' : 'At'} ${oneLine(quote(path))} in`
  return [`# ${place} the workflow:`, ...lines]
}
