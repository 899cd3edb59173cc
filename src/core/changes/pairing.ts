import { isEqual, meaningKey } from '../yaml/equal.js'
import { asText, find, get, type Node } from '../yaml/tree.js'
import { likeness } from './likeness.js'

/** An old item and what it became. One of the two is absent from what was added or removed. */
export interface Pair<Item = Node> {
  readonly before?: Item
  readonly after?: Item
}

/** Longer lists than this are compared only near their diagonal. */
const MOST_COMPARISONS = 250_000

/** How surely one item became another; 0 if it did not. */
type Score = (before: Node, after: Node) => number

function bestAlignment(old: readonly Node[], fresh: readonly Node[], score: Score): Pair[] {
  if (old.length * fresh.length > MOST_COMPARISONS) {
    const [left, right] = [old.length >> 1, fresh.length >> 1]
    return [
      ...bestAlignment(old.slice(0, left), fresh.slice(0, right), score),
      ...bestAlignment(old.slice(left), fresh.slice(right), score)
    ]
  }
  const width = fresh.length + 1
  const totals = new Float64Array((old.length + 1) * width)
  const from = (i: number, j: number): number => totals[i * width + j] ?? 0
  for (const [i, before] of [...old.entries()].reverse())
    for (const [j, after] of [...fresh.entries()].reverse())
      totals[i * width + j] = Math.max(
        from(i + 1, j),
        from(i, j + 1),
        from(i + 1, j + 1) + score(before, after)
      )
  const pairs: Pair[] = []
  for (let [i, j] = [0, 0]; i < old.length || j < fresh.length;) {
    const [before, after] = [old[i], fresh[j]]
    const gain = before && after ? score(before, after) : 0
    if (gain > 0 && from(i, j) === from(i + 1, j + 1) + gain)
      pairs.push({ before: old[i++], after: fresh[j++] })
    else if (before && from(i, j) === from(i + 1, j)) pairs.push({ before: old[i++] })
    else pairs.push({ after: fresh[j++] })
  }
  return pairs
}

function aligned(old: readonly Node[], fresh: readonly Node[], score: Score): Pair[] {
  const most = Math.min(old.length, fresh.length)
  let [head, tail] = [0, 0]
  while (head < most && isEqual(old[head], fresh[head])) head++
  while (head + tail < most && isEqual(old.at(-1 - tail), fresh.at(-1 - tail))) tail++
  const kept = (from: number, to: number, shift: number): Pair[] =>
    old.slice(from, to).map((before, at) => ({ before, after: fresh[from + at + shift] }))
  return [
    ...kept(0, head, 0),
    ...bestAlignment(old.slice(head, old.length - tail), fresh.slice(head, fresh.length - tail), score),
    ...kept(old.length - tail, old.length, fresh.length - old.length)
  ]
}

const SURE = 3

function stepScore(before: Node, after: Node): number {
  if (meaningKey(before) === meaningKey(after)) return SURE
  const [old, fresh] = [before, after].map(step =>
    asText(get(step, 'uses'))?.replace(/@.*/s, '').toLowerCase()
  )
  const isNamedAlike = ['id', 'name'].some(
    key => find(before, key) && isEqual(get(before, key), get(after, key))
  )
  if (old !== fresh) return isNamedAlike ? 0.6 : 0
  const share = likeness(before, after)
  const isSameScript = !!find(before, 'run') && isEqual(get(before, 'run'), get(after, 'run'))
  if (old !== undefined || isNamedAlike || isSameScript) return 1 + share
  const [short = '', long = ''] = [before, after]
    .map(step => asText(get(step, 'run'))?.trim() ?? '')
    .sort((a, b) => a.length - b.length)
  const hasMoreArguments = short !== '' && long.startsWith(`${short} `)
  return share >= 0.6 || hasMoreArguments ? share : 0
}

/** Whether one step may have become the other. */
export const areAlikeSteps = (before: Node, after: Node): boolean => stepScore(before, after) > 0

/** Two lists of steps side by side, in their order. */
export const pairSteps = (old: readonly Node[], fresh: readonly Node[]): Pair[] =>
  aligned(old, fresh, stepScore)

/** Any two lists side by side. Where as many items went as came, each is taken to have become the one in its place. */
export function pairItems(key: string, old: readonly Node[], fresh: readonly Node[]): Pair[] {
  const itemScore: Score = (a, b) =>
    meaningKey(a) === meaningKey(b) ? SURE : a.kind === 'scalar' || likeness(a, b) < 0.5 ? 0 : likeness(a, b)
  return runsOf(
    ['steps', 'parallel'].includes(key) ? pairSteps(old, fresh) : aligned(old, fresh, itemScore)
  ).flatMap(({ gone, come, kept }) => [
    ...(gone.length === come.length
      ? gone.map((before, at) => ({ before, after: come[at] }))
      : [...gone.map(before => ({ before })), ...come.map(after => ({ after }))]),
    ...(kept ? [kept] : [])
  ])
}

/** What went and came before an item that stayed, or at the end. */
interface Run {
  readonly gone: Node[]
  readonly come: Node[]
  kept?: Required<Pair>
}

export function runsOf(pairs: readonly Pair[]): Run[] {
  let last: Run = { gone: [], come: [] }
  const runs = [last]
  for (const { before, after } of pairs)
    if (before && after) {
      last.kept = { before, after }
      runs.push((last = { gone: [], come: [] }))
    } else if (before) last.gone.push(before)
    else if (after) last.come.push(after)
  return runs
}
