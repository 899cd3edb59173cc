// A workflow has the repository's name where its source has `$[[ repository ]]`. An edited value gets the reference back.
import { REPOSITORY_REFERENCES } from '../../sources/repository-name.js'
import { writtenAt } from '../../yaml/locate.js'
import {
  asMapping,
  mapScalars,
  textOf,
  withText,
  type Mapping,
  type Node,
  type Scalar
} from '../../yaml/tree.js'
import { differencesOf } from '../patch/differences.js'
import { outerFor } from '../patch/text-parts.js'
import { nodesIn } from './brought.js'
import type { Terms } from './source-terms.js'

/** A stretch of a value that a reference gave. */
interface Reference {
  readonly start: number
  readonly end: number
  readonly written: string
}

/** Where the pieces of a value start, those within its pieces included. */
const boundariesOf = (node: Scalar): number[] =>
  (node.pieces ?? []).flatMap(({ start, source, offset }, at, pieces) => {
    const end = pieces[at + 1]?.start ?? textOf(node).length
    const inner = boundariesOf(source).map(one => one - offset + start)
    return [start, ...inner.filter(one => one > start && one < end)]
  })

function referencesIn(node: Scalar): Reference[] {
  const starts = [...new Set(boundariesOf(node))]
  return starts.flatMap((start, at) => {
    const [source, offset] = writtenAt(node, start)
    const written = [...textOf(source).matchAll(REPOSITORY_REFERENCES)].find(({ index }) => index === offset)
    const end = starts[at + 1] ?? textOf(node).length
    return written && end > start ? { start, end, written: written[0] } : []
  })
}

/** `text`, which is an edited form of a value, with each reference of that value whose text it still has. */
export function withReferencesOf(node: Scalar, text: string): string {
  const old = textOf(node)
  const written = (references: readonly Reference[]): string | undefined =>
    outerFor(
      {
        outer: node,
        stretches: [...references, undefined].map((one, at) =>
          old.slice(references[at - 1]?.end ?? 0, one?.start)
        ),
        insertions: references.map(one => ({
          ...one,
          text: old.slice(one.start, one.end),
          source: undefined
        }))
      },
      text
    )
  const kept = referencesIn(node).reduce<Reference[]>(
    (found, one) => (written([...found, one]) === undefined ? found : [...found, one]),
    []
  )
  return written(kept) ?? text
}

/** Both workflows with their references, for values that are to be written into a directive. */
export function withRepositoryReferences({ from, to }: Terms): Terms {
  const sources = new Map(
    nodesIn(from).flatMap(({ node }) =>
      node.kind === 'scalar' && referencesIn(node).length > 0 ? [[textOf(node), node] as const] : []
    )
  )
  if (sources.size === 0) return { from, to }
  const edited = new Map<Node, Node>(
    differencesOf(from, to).flatMap(one => (one.kind === 'change' ? [[one.to, one.node] as const] : []))
  )
  const restored = (workflow: Mapping): Mapping =>
    asMapping(
      mapScalars(workflow, node => {
        const source = edited.get(node) ?? sources.get(textOf(node))
        return source?.kind === 'scalar' && typeof node.value === 'string'
          ? withText(node, withReferencesOf(source, node.value))
          : node
      })
    ) ?? workflow
  return { from: restored(from), to: restored(to) }
}
