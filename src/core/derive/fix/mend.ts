import { IGNORE_PROBLEMS } from '../../diagnostics/problem.js'
import type { Sources } from '../../sources/sources.js'
import type { Phrase } from '../../text/phrase.js'
import type { Span } from '../../text/source-file.js'
import { readYaml } from '../../yaml/read.js'
import {
  asMapping,
  BLANK,
  entriesOf,
  find,
  itemsOf,
  mapScalars,
  nameOf,
  scalar,
  textOf,
  withText,
  type Entry,
  type Mapping,
  type Node,
  type Scalar
} from '../../yaml/tree.js'

/** One change that `--fix` makes to a file of the repository's own. */
export interface Mend {
  /** Where in the file it is. Two mends at one place are the same. */
  readonly at: Span
  /** What it does and why, as in "removes this value, which the library has too". */
  readonly what: Phrase
  readonly change: (root: Mapping) => Mapping
}

/** One workflow with the library as it is now, and what is known of it from before. */
export interface FixSubject {
  readonly sources: Sources
  /** Its sources with the library's earlier release. */
  readonly former: Sources | undefined
  /** What its file holds. Where there are no earlier sources, this is all that shows what the library had. */
  readonly existing: Mapping | undefined
}

export const isAtSpan = ({ span }: Node, at: Span): boolean => span.start === at.start && span.end === at.end

/** Whether a key only says which job or step a directive or a patch is for. */
const isAddress = ({ key, value }: Entry, path: readonly string[]): boolean =>
  path.includes('patch_steps')
    ? ['before', 'after', 'merge', 'nth'].includes(textOf(key))
    : textOf(key) === 'extend' && !find(value, 'patch_steps') && !path.includes('everywhere')

/** What stands in for a map or a list that has lost its last member. Most go too, but some keys mean something by themselves. */
function remainsOf(member: Entry, path: readonly string[], isInPreset: (name: string) => boolean): Entry[] {
  const { key, value } = member
  if (textOf(key) === 'extend' && !path.includes('everywhere'))
    return [{ key, value: { ...scalar(true), comment: value.comment } }]
  const isEntry = path.join() === 'workflows' && !isInPreset(textOf(key))
  return isEntry ? [{ key, value: { ...BLANK, comment: value.comment } }] : []
}

/**
 * Takes a key or a list item out of a file, and with it each map, list, patch or directive that is then empty.
 * @param isInPreset Whether the preset lists a workflow, so that an empty entry for it is of no use.
 */
export function removing(at: Span, isInPreset: (name: string) => boolean): Mend['change'] {
  const without = (node: Node, path: readonly string[]): Node | undefined => {
    if (node.kind === 'scalar') return node
    if (node.kind === 'sequence') {
      const items = node.items.flatMap(item => (isAtSpan(item, at) ? [] : (without(item, path) ?? [])))
      if (items.length === node.items.length && items.every((item, index) => item === node.items[index]))
        return node
      return items.length > 0 ? { ...node, items } : undefined
    }
    const entries = node.entries.flatMap(member => {
      if (isAtSpan(member.key, at)) return []
      const value = without(member.value, [...path, nameOf(member)])
      if (!value) return remainsOf(member, path, isInPreset)
      return value === member.value ? member : { key: member.key, value }
    })
    if (
      entries.length === node.entries.length &&
      entries.every((member, index) => member === node.entries[index])
    )
      return node
    return path.length > 0 && entries.every(member => isAddress(member, path))
      ? undefined
      : { ...node, entries }
  }
  return root => asMapping(without(root, [])) ?? root
}

/** Gives a key or a value other text. */
export const renaming = (at: Span, text: string): Mend['change'] => {
  const rename = (node: Scalar): Scalar => (isAtSpan(node, at) ? withText(node, text) : node)
  return root => asMapping(mapScalars(root, rename, rename)) ?? root
}

/** The maps and lists that lead from a file's root to the key or value at a place, with the keys between them. */
export function trailTo(at: Span): { readonly nodes: Node[]; readonly members: Entry[] } {
  const [nodes, members] = [new Array<Node>(), new Array<Entry>()]
  const holds = (start: number, end: number): boolean => start <= at.start && at.end <= end
  for (let node = readYaml(at.file, IGNORE_PROBLEMS)?.root; node;) {
    nodes.push(node)
    const member = entriesOf(node).find(({ key, value }) =>
      holds(key.span.start, Math.max(key.span.end, value.span.end))
    )
    if (member) members.push(member)
    node =
      member && isAtSpan(member.key, at)
        ? undefined
        : (member?.value ?? itemsOf(node).find(({ span }) => holds(span.start, span.end)))
  }
  return { nodes, members }
}

/** The key or the value that is written at a place. */
export function scalarAt(at: Span): Scalar | undefined {
  const { nodes, members } = trailTo(at)
  return [members.at(-1)?.key, nodes.at(-1)].find(
    (node): node is Scalar => node?.kind === 'scalar' && isAtSpan(node, at)
  )
}
