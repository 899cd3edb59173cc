import type { SourceFile } from '../../text/source-file.js'
import { isWorkflowName } from '../../workflow/root.js'
import { asMapping, BLANK, find, nameOf, scalar, type Entry, type Node } from '../../yaml/tree.js'
import { isAt, type FileEdit } from './file-edit.js'

// When an edit undoes an earlier one, the directive for the earlier one must go. Otherwise it would repeat the
// library's value, and so hold back the library's next change to it.

/** Whether a key only says which job or step a directive or a patch is for, and changes nothing by itself. */
export const isAddress = (member: Entry): boolean =>
  ['before', 'after', 'merge', 'nth', 'provided_by', 'job'].includes(nameOf(member)) ||
  (nameOf(member) === 'extend' && !find(member.value, 'patch_steps'))

/** The tree without a node, and without the maps and lists that this leaves with no effect. An entry of a manifest stays, with no value. */
export function withoutNode(root: Node, isTarget: (node: Node) => boolean, depth = 0): Node | undefined {
  if (isTarget(root)) return undefined
  if (root.kind === 'scalar') return root
  if (root.kind === 'sequence') {
    const items = root.items.flatMap(item => withoutNode(item, isTarget, depth + 1) ?? [])
    return items.every((item, at) => item === root.items[at]) && items.length === root.items.length
      ? root
      : items.length > 0
        ? { ...root, items }
        : undefined
  }
  const entries = root.entries.flatMap(member => {
    const value = withoutNode(member.value, isTarget, depth + 1)
    if (value) return value === member.value ? member : { key: member.key, value }
    if (nameOf(member) === 'extend') return { key: member.key, value: scalar(true) }
    return depth === 1 && isWorkflowName(nameOf(member))
      ? { key: member.key, value: { ...BLANK, comment: member.value.comment } }
      : []
  })
  if (entries.length === root.entries.length && entries.every((member, at) => member === root.entries[at]))
    return root
  return depth > 0 && entries.every(isAddress) ? undefined : { ...root, entries }
}

/** The edit that removes a node from its file. */
export const removalOf = (file: SourceFile, target: Node): FileEdit => ({
  file,
  key: `remove ${file.path}:${target.span.start}`,
  change: tree => asMapping(withoutNode(tree, node => isAt(node, target))) ?? tree
})
