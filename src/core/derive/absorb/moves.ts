import type { FilledSources } from '../../assemble/expand/inputs.js'
import type { Pipeline } from '../../assemble/link/pipeline.js'
import { likeness } from '../../changes/likeness.js'
import { renamesIn, withNewIds } from '../../changes/renames.js'
import { ownFilesOf } from '../../sources/sources.js'
import { get, itemsOf, withText, type Mapping, type Node } from '../../yaml/tree.js'
import { moved } from '../patch/values.js'
import type { Difference } from '../patch/differences.js'
import { changingFirst, isAt, type FileEdit } from './file-edit.js'

// A step that moved, or a job that got another id, is still the one that the source has: with its inputs, its
// comments and its spelling. Taking it out and writing it anew would lose those.

const LEAST_LIKENESS = 0.7

/** For each item that went from one place of a list and came to another, the move in its source. */
export function waysToMove(differences: readonly Difference[], sources: FilledSources): FileEdit[] {
  const gone = differences.filter(({ kind }) => kind === 'remove-item')
  return differences.flatMap(added =>
    added.kind !== 'add-items'
      ? []
      : added.to.flatMap(item => {
          const [node] = gone
            .filter(
              one => one.path.join() === added.path.join() && likeness(one.node, item) >= LEAST_LIKENESS
            )
            .map(one => one.node)
            .sort((a, b) => likeness(b, item) - likeness(a, item))
          const beside = added.next ?? added.previous
          if (!node || !beside || !ownFilesOf(sources).includes(node.span.file)) return []
          const move = (found: Node): Node | undefined => {
            const [own, rest] = [
              itemsOf(found).find(one => isAt(one, node)),
              itemsOf(found).filter(one => !isAt(one, node))
            ]
            const at = rest.findIndex(one => isAt(one, beside))
            // The editor pairs items by their span objects. With a copy, it rewrites this item and not those that it passes.
            return found.kind === 'sequence' && own && at >= 0
              ? {
                  ...found,
                  items: rest.toSpliced(added.next ? at : at + 1, 0, { ...moved(own), span: { ...own.span } })
                }
              : undefined
          }
          const key = `move ${node.span.file.path}:${node.span.start} ${beside.span.start}`
          return { file: node.span.file, key, change: changingFirst(move) }
        })
  )
}

/** For each job that has another id, that id in its source, and in the jobs beside it that name it. */
export const waysToRename = ({ jobs, sources }: Pipeline, from: Mapping, to: Mapping): FileEdit[] =>
  [...renamesIn(get(from, 'jobs'), get(to, 'jobs'))].flatMap(([id, oldId]) => {
    const { key, lock } = jobs.find(job => job.id === oldId && job.sourceId === oldId) ?? {}
    if (!key || lock || !ownFilesOf(sources).includes(key.span.file)) return []
    const rename = (found: Node): Node | undefined =>
      found.kind === 'mapping' && found.entries.some(member => isAt(member.key, key))
        ? {
            ...found,
            entries: found.entries.map(member => ({
              key: isAt(member.key, key) ? withText(member.key, id) : member.key,
              value: withNewIds(member.value, new Map([[oldId.toLowerCase(), id]]))
            }))
          }
        : undefined
    return {
      file: key.span.file,
      key: `rename ${key.span.file.path} ${oldId} ${id}`,
      change: changingFirst(rename)
    }
  })
