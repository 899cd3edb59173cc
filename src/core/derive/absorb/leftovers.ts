import { IGNORE_PROBLEMS } from '../../diagnostics/problem.js'
import type { SourceFile } from '../../text/source-file.js'
import { isWorkflowName } from '../../workflow/root.js'
import { fingerprint, isEqual } from '../../yaml/equal.js'
import { readYaml } from '../../yaml/read.js'
import {
  asMapping,
  BLANK,
  find,
  get,
  itemsOf,
  nameOf,
  scalar,
  type Entry,
  type Node
} from '../../yaml/tree.js'
import type { FileEdit } from './file-edit.js'

// When an edit undoes an earlier one, the directive for the earlier one must go. Otherwise it would repeat the
// library's value, and so hold back the library's next change to it.

/** Whether a key only says which job or step a directive or a patch is for, and changes nothing by itself. */
const isAddress = (member: Entry): boolean =>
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

/** The values of a file's maps that it did not have before. */
function newValues(node: Node, old: Node | undefined): Node[] {
  if (old && fingerprint(old) === fingerprint(node)) return []
  if (node.kind === 'mapping')
    return node.entries.flatMap(member =>
      isAddress(member) ? [] : newValues(member.value, get(old, nameOf(member)))
    )
  const patches = itemsOf(node).filter(item => find(item, 'merge'))
  return patches.length > 0
    ? patches.flatMap(patch =>
        newValues(
          patch,
          itemsOf(old).find(one => isEqual(get(one, 'merge'), get(patch, 'merge')))
        )
      )
    : [node]
}

/** For each value that absorbing gave a file, its removal: if that changes no workflow, the value is not needed. */
export function removalsOfNewValues(file: SourceFile, before: SourceFile): FileEdit[] {
  const [root, old] = [file, before].map(one => readYaml(one, IGNORE_PROBLEMS)?.root)
  return (root ? newValues(root, old) : []).map(({ span }) => ({
    file,
    key: `idle ${file.path}:${span.start}`,
    change: tree =>
      asMapping(withoutNode(tree, node => node.span.start === span.start && node.span.end === span.end)) ??
      tree
  }))
}
