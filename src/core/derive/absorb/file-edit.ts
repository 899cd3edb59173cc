import type { Configuration } from '../../sources/configuration.js'
import type { Project } from '../../sources/project.js'
import type { SourceFile } from '../../text/source-file.js'
import { WORKFLOWS } from '../../workflow/root.js'
import { asMapping, asText, get, mapping, set, type Mapping, type Node } from '../../yaml/tree.js'

/** A change to one source file's tree. It may turn out to change nothing, or too much: only assembling tells. */
export interface FileEdit {
  readonly file: SourceFile
  /** Equal for two edits that make the same change, so that it is tried only once. */
  readonly key: string
  readonly change: (root: Mapping) => Mapping
}

export const isAt = (node: Node, other: Node): boolean =>
  node.kind === other.kind &&
  node.span.file === other.span.file &&
  node.span.start === other.span.start &&
  node.span.end === other.span.end

/** The tree with the first node replaced that `change` gives anything for. Of an anchor and its aliases, that is the anchor. */
export function withFirstChanged(root: Node, change: (node: Node) => Node | undefined): Node {
  const own = change(root)
  if (own || root.kind === 'scalar') return own ?? root
  const values = root.kind === 'sequence' ? root.items : root.entries.map(({ value }) => value)
  for (const [at, value] of values.entries()) {
    const result = withFirstChanged(value, change)
    if (result === value) continue
    return root.kind === 'sequence'
      ? { ...root, items: root.items.with(at, result) }
      : {
          ...root,
          entries: root.entries.map((member, index) =>
            index === at ? { key: member.key, value: result } : member
          )
        }
  }
  return root
}

/** A change to a file, of the first node that `change` gives anything for. */
export const changingFirst =
  (change: (node: Node) => Node | undefined): FileEdit['change'] =>
  root =>
    asMapping(withFirstChanged(root, change)) ?? root

/** The tree with the map at a path changed. Those on the way are made if they are not there. */
export function withMapAt(
  root: Node | undefined,
  [name, ...rest]: readonly string[],
  change: (map: Mapping) => Mapping
): Mapping {
  const map =
    root?.kind === 'mapping'
      ? root.entries.length > 0
        ? root
        : { ...root, flow: false }
      : { ...mapping([]), comment: root?.comment }
  return name === undefined ? change(map) : set(map, name, withMapAt(get(map, name), rest, change))
}

/** The key of a configuration's entry in its manifest. */
export const entryNameOf = ({ output }: Configuration): string =>
  asText(output)?.slice(WORKFLOWS.length + 1) ?? ''

/** Changes the configuration's own keys, which in a manifest are those of its entry. */
export const inOwnKeys = (
  configuration: Configuration,
  key: string,
  change: (keys: Mapping) => Mapping
): FileEdit => ({
  file: configuration.file,
  key: `${asText(configuration.output) ?? configuration.file.path} ${key}`,
  change: root =>
    withMapAt(root, configuration.isListed ? ['workflows', entryNameOf(configuration)] : [], change)
})

export const inProject = (
  { file }: Project,
  key: string,
  path: readonly string[],
  change: (map: Mapping) => Mapping
): FileEdit => ({
  file,
  key: `${file.path} ${key}`,
  change: root => withMapAt(root, path, change)
})
