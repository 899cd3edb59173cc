import { memoized } from '../text/collections.js'
import { SourceFile, type Span } from '../text/source-file.js'

/**
 * The one tree that goes from the sources to the output. Nodes never change, so an alias shares its
 * anchor's nodes, and a merge moves them with their spelling, comments and origin.
 */
export type Node = Scalar | Mapping | Sequence

interface Placed {
  readonly span: Span
  /** On a key or a list item: the comment lines above it, with `''` for a blank line. */
  readonly above?: readonly string[]
  /** On a value: the comment at the end of its line, `#` included. */
  readonly comment?: string
}

export type ScalarValue = string | number | boolean | null
export type Style = 'plain' | 'single' | 'double' | 'literal' | 'folded'

export const isBlockStyle = (style: Style): boolean => style === 'literal' || style === 'folded'

export interface Scalar extends Placed {
  readonly kind: 'scalar'
  readonly value: ScalarValue
  readonly style: Style
  /** As written, with its quotes or block header. Absent from a value that we made. */
  readonly spelling?: string
  /** Of a value that was put together from others: where each stretch of it came from. */
  readonly pieces?: readonly Piece[]
}

/** From `start` up to the next piece, the value is that of `source` from `offset` on. */
export interface Piece {
  readonly start: number
  readonly source: Scalar
  readonly offset: number
}

interface Collection extends Placed {
  /** Written in brackets, on one line. */
  readonly flow: boolean
  /** Comment lines after the last member. */
  readonly below?: readonly string[]
}

export interface Entry {
  readonly key: Scalar
  readonly value: Node
}

export interface Mapping extends Collection {
  readonly kind: 'mapping'
  readonly entries: readonly Entry[]
  /** The keys that a merge took out, where it said so. */
  readonly removed?: readonly Scalar[]
}

export interface Sequence extends Collection {
  readonly kind: 'sequence'
  readonly items: readonly Node[]
}

/** The origin of what no source says. */
const GENERATED: Span = new SourceFile('', '').span(0)

export function scalar(value: ScalarValue, span = GENERATED): Scalar {
  return { kind: 'scalar', value, style: 'plain', span }
}

/** The value of a key with nothing after it. */
export const BLANK: Scalar = { ...scalar(null), spelling: '' }

export function mapping(entries: readonly Entry[], span = GENERATED): Mapping {
  return { kind: 'mapping', entries, flow: false, span }
}

export function sequence(items: readonly Node[], span = GENERATED): Sequence {
  return { kind: 'sequence', items, flow: false, span }
}

export const entry = (key: string, value: Node): Entry => ({ key: scalar(key, value.span), value })

/** Other text in the same place, with the same comments and, where it can be kept, the same style. */
export const withText = (node: Scalar, value: string): Scalar =>
  node.value === value ? node : { ...node, value, spelling: undefined, pieces: undefined }

/** A scalar as text: `3.10` is "3.10", and no value is "". */
export const textOf = ({ value, spelling }: Scalar): string =>
  typeof value === 'string' ? value : (spelling ?? String(value))

export const nameOf = ({ key }: Entry): string => textOf(key)

export const isNull = (node: Node | undefined): boolean => node?.kind === 'scalar' && node.value === null

/** A key with nothing after it, as opposed to a written `null` or `~`. */
export const isBlank = (node: Node): boolean =>
  node.kind === 'scalar' && node.value === null && !node.spelling

export const hasComments = ({ above, comment }: Node): boolean =>
  comment !== undefined || !!above?.some(Boolean)

export const asMapping = (node: Node | undefined): Mapping | undefined =>
  node?.kind === 'mapping' ? node : undefined

/** A scalar that has a value. */
export const asScalar = (node: Node | undefined): Scalar | undefined =>
  node?.kind === 'scalar' && node.value !== null ? node : undefined

export function asText(node: Node | undefined): string | undefined {
  const found = asScalar(node)
  return found && textOf(found)
}

export const entriesOf = (node: Node | undefined): readonly Entry[] => asMapping(node)?.entries ?? []

export const byName = (node: Node | undefined): Map<string, Node> =>
  new Map(entriesOf(node).map(member => [nameOf(member), member.value]))

export const itemsOf = (node: Node | undefined): readonly Node[] =>
  node?.kind === 'sequence' ? node.items : []

/** The members of a list that may also be written as one value. */
export const oneOrMany = (node: Node | undefined): readonly Node[] =>
  node === undefined || isNull(node) ? [] : node.kind === 'sequence' ? node.items : [node]

export const scalarsOf = (list: Node | undefined): Scalar[] =>
  itemsOf(list).flatMap(item => asScalar(item) ?? [])

export const textsOf = (list: Node | undefined): string[] => itemsOf(list).flatMap(item => asText(item) ?? [])

export function find(node: Node | undefined, name: string): Entry | undefined {
  if (node?.kind !== 'mapping') return undefined
  // A run is over before most code is optimized, and until then an index is much quicker than an iterator.
  for (let at = 0, member; (member = node.entries[at]); at++) {
    const { value } = member.key
    if (typeof value === 'string' ? value === name : textOf(member.key) === name) return member
  }
  return undefined
}

export function get(node: Node | undefined, ...path: string[]): Node | undefined {
  for (let at = 0; node && at < path.length; at++) node = find(node, path[at] ?? '')?.value
  return node
}

export const removalOf = (node: Node, name: string): Scalar | undefined =>
  asMapping(node)?.removed?.find(key => textOf(key) === name)

/** Replaces a key's value where it stands, or adds the key at the end. */
export function set(node: Mapping, name: string, value: Node): Mapping {
  const old = find(node, name)
  const entries = old
    ? node.entries.map(other => (other === old ? { key: old.key, value } : other))
    : [...node.entries, entry(name, value)]
  return { ...node, entries }
}

export const pick = (node: Mapping, names: readonly string[]): Mapping => ({
  ...node,
  entries: node.entries.filter(candidate => names.includes(nameOf(candidate)))
})

export const omit = (node: Mapping, ...names: string[]): Mapping =>
  names.some(name => find(node, name))
    ? { ...node, entries: node.entries.filter(candidate => !names.includes(nameOf(candidate))) }
    : node

/** Calls `visit` on each scalar value, with the keys that lead to it. The path is reused between calls. */
export function eachScalar(
  node: Node,
  visit: (value: Scalar, path: readonly string[]) => void,
  path: string[] = []
): void {
  if (node.kind === 'scalar') visit(node, path)
  else if (node.kind === 'sequence') node.items.forEach(item => eachScalar(item, visit, path))
  else
    for (let at = 0, member; (member = node.entries[at]); at++) {
      path.push(nameOf(member))
      eachScalar(member.value, visit, path)
      path.pop()
    }
}

/** The tree with each scalar value, and each key, replaced. What holds no change is shared, not copied. */
export function mapScalars(
  node: Node,
  change: (value: Scalar, path: readonly string[]) => Node,
  changeKey: (key: Scalar) => Scalar = key => key,
  path: string[] = []
): Node {
  if (node.kind === 'scalar') return change(node, path)
  if (node.kind === 'sequence') {
    const items = node.items.map(item => mapScalars(item, change, changeKey, path))
    return items.every((item, index) => item === node.items[index]) ? node : { ...node, items }
  }
  const entries = node.entries.map(member => {
    path.push(nameOf(member))
    const key = changeKey(member.key)
    const value = mapScalars(member.value, change, changeKey, path)
    path.pop()
    return key === member.key && value === member.value ? member : { key, value }
  })
  return entries.every((member, index) => member === node.entries[index]) ? node : { ...node, entries }
}

/** Whether a tree has more than this many levels. */
export const isDeeperThan = (node: Node, levels: number): boolean =>
  node.kind !== 'scalar' &&
  (levels === 0 ||
    (node.kind === 'sequence' ? node.items : node.entries.map(({ value }) => value)).some(one =>
      isDeeperThan(one, levels - 1)
    ))

/** What a node is, for a message. */
export function describe(node: Node): string {
  if (node.kind !== 'scalar') return node.kind === 'mapping' ? 'a map' : 'a list'
  if (node.value === null) return 'empty'
  return typeof node.value === 'string' ? 'text' : `a ${typeof node.value}`
}

const caselessIndexOf = memoized(
  (map: Node) => new Map(entriesOf(map).map(member => [nameOf(member).toLowerCase(), member]))
)

/** Finds a key as GitHub does in `env`, `with` and the like: whatever its case, and in a wide map too. */
export const lookUp = (map: Node | undefined, name: string): Entry | undefined =>
  map && caselessIndexOf(map).get(name.toLowerCase())

export const isTrue = (node: Node | undefined): boolean => node?.kind === 'scalar' && node.value === true
