import { isCondition } from '../expressions/embedded.js'
import { readsOf } from '../expressions/reads.js'
import { SEPARATOR } from '../sources/ids.js'
import { groupBy, memoized } from '../text/collections.js'
import { spliced } from '../yaml/splice.js'
import { asText, byName, get, mapScalars, pick, textOf, withText, type Node } from '../yaml/tree.js'
import { likeness } from './likeness.js'

const LEAST_LIKENESS = 0.5
const MOST_COMPARED_JOBS = 300

/** The old id of each job that has another now: found by its check's name, and then by its content. */
export function renamesIn(before: Node | undefined, after: Node | undefined): Map<string, string> {
  const [old, fresh] = [byName(before), byName(after)]
  const gone = new Map([...old].filter(([id]) => !fresh.has(id)))
  const come = [...fresh].filter(([id]) => !old.has(id))
  const renames = new Map<string, string>()
  const pair = (id: string, oldId: string): void => {
    if (!renames.has(id) && gone.delete(oldId)) renames.set(id, oldId)
  }

  const nameOfCheck = ([id, job]: [string, Node]): string => asText(get(job, 'name')) ?? id
  const [oldNames, freshNames] = [groupBy(gone, nameOfCheck), groupBy(come, nameOfCheck)]
  for (const [name, [[id], other]] of freshNames) {
    const [only, second] = oldNames.get(name) ?? []
    if (only && !second && !other) pair(id, only[0])
  }

  // What all jobs have, such as a runner, shows nothing.
  const work = memoized((job: Node): Node =>
    job.kind === 'mapping' ? pick(job, ['steps', 'uses', 'with', 'strategy', 'environment']) : job
  )
  const candidates = come
    .filter(([id]) => !renames.has(id))
    .slice(0, MOST_COMPARED_JOBS)
    .flatMap(([id, job]) =>
      [...gone].slice(0, MOST_COMPARED_JOBS).map(([oldId, oldJob]) => {
        const isAkin = id.endsWith(SEPARATOR + oldId) || oldId.endsWith(SEPARATOR + id)
        return { id, oldId, score: likeness(work(oldJob), work(job)) + (isAkin ? LEAST_LIKENESS / 2 : 0) }
      })
    )
  for (const { id, oldId } of candidates
    .filter(({ score }) => score > LEAST_LIKENESS)
    .sort((a, b) => b.score - a.score))
    pair(id, oldId)
  return renames
}

/** An old job that names the others by their new ids, so that a rename changes no job but its own. */
export function withNewIds(job: Node, newIds: ReadonlyMap<string, string>): Node {
  const newId = (id: string): string | undefined => newIds.get(id.toLowerCase())
  return mapScalars(job, (node, path) => {
    if (path.join() === 'needs') return withText(node, newId(textOf(node)) ?? textOf(node))
    const splices = readsOf('needs', textOf(node), isCondition(path)).flatMap(({ names: [word] }) => {
      const text = word && newId(word.text)
      return word && text ? { ...word, text } : []
    })
    return spliced(node, splices)
  })
}
