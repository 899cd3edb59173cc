import { sideBySide } from '../../changes/change.js'
import { memoized, sumOf } from '../../text/collections.js'
import { jobMeaning, meansTheSame } from '../../workflow/meaning.js'
import { isCommit } from '../../workflow/uses.js'
import { isEqual, meaningKey } from '../../yaml/equal.js'
import { get, nameOf, textOf, type Node } from '../../yaml/tree.js'

/** The length of all of a tree's keys and values. Layout and comments do not count. */
export const sizeOfTree = memoized((node: Node): number =>
  node.kind === 'scalar'
    ? textOf(node).length + 1
    : node.kind === 'sequence'
      ? sumOf(node.items, sizeOfTree)
      : sumOf(node.entries, member => nameOf(member).length + 1 + sizeOfTree(member.value))
)

/** After a commit, the comment says which version it is, and so belongs to the value. */
const pinCommentsIn = memoized((node: Node): string =>
  node.kind === 'scalar'
    ? node.comment && isCommit(/@(\w+)$/.exec(textOf(node))?.[1] ?? '')
      ? node.comment
      : ''
    : (node.kind === 'sequence' ? node.items : node.entries.map(({ value }) => value))
        .map(pinCommentsIn)
        .join('')
)

/** The same for two trees exactly when they are equal, the comments of their pins included. */
export const exactKey = (node: Node): string => meaningKey(node) + pinCommentsIn(node)

export const isSame = (a: Node | undefined, b: Node | undefined): boolean =>
  a === b || (!!a && !!b && isEqual(a, b) && pinCommentsIn(a) === pinCommentsIn(b))

export const isSameJobAs = (a: Node, b: Node): boolean =>
  isEqual(jobMeaning(a), jobMeaning(b)) && pinCommentsIn(a) === pinCommentsIn(b)

/** Whether two workflows mean the same, and say the same of their pins. */
export const isSameWorkflow = (a: Node, b: Node): boolean =>
  meansTheSame(a, b) &&
  sideBySide(get(a, 'jobs'), get(b, 'jobs')).every(
    ({ before, after }) => before && after && pinCommentsIn(before) === pinCommentsIn(after)
  )
