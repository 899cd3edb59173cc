// The changes under `everywhere` apply after all directives. So a directive cannot name a step that they bring, and must
// not repeat a value that they give. This takes their results out of both workflows before those are compared.
import { withEverywhere } from '../../assemble/customize/everywhere/everywhere.js'
import type { Job, Pipeline } from '../../assemble/link/pipeline.js'
import { IGNORE_PROBLEMS } from '../../diagnostics/problem.js'
import type { EverywhereChange } from '../../sources/everywhere.js'
import { parseUses } from '../../workflow/uses.js'
import { fingerprint, isEqual } from '../../yaml/equal.js'
import {
  asMapping,
  get,
  mapping,
  mapScalars,
  nameOf,
  omit,
  textOf,
  withText,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { mapJobs } from '../patch/job.js'
import { isBrought, nodesIn, signatureOf, type Located } from './brought.js'
import type { Terms } from './source-terms.js'

/** Gives a job, or a workflow's root keys, as the changes leave it. */
type Apply = (target: Mapping) => Mapping

/** `actions` and pins apply after the changes, so a step that one brought may have another ref in the workflow. */
const withoutRefs = (tree: Node): Node =>
  mapScalars(tree, (node, path) =>
    path.at(-1) === 'uses' ? withText(node, parseUses(textOf(node))?.name ?? textOf(node)) : node
  )

const countIn = (tree: Node, { node, path }: Located): number =>
  nodesIn(withoutRefs(tree)).filter(
    one => one.path.join() === path.join() && isEqual(one.node, withoutRefs(node))
  ).length

/** A tree with one node replaced or left out. A map or a list that this empties is left out too. */
function withOther(tree: Node, target: Node, other: Node | undefined): Node | undefined {
  if (tree === target) return other
  if (tree.kind === 'scalar') return tree
  if (tree.kind === 'sequence') {
    const items = tree.items.map(item => withOther(item, target, other))
    if (items.every((item, at) => item === tree.items[at])) return tree
    return items.some(Boolean) ? { ...tree, items: items.flatMap(item => item ?? []) } : undefined
  }
  const values = tree.entries.map(({ value }) => withOther(value, target, other))
  if (values.every((value, at) => value === tree.entries[at]?.value)) return tree
  const entries = tree.entries.flatMap(({ key }, at) => (values[at] ? { key, value: values[at] } : []))
  return entries.length > 0 ? { ...tree, entries } : undefined
}

/** A job or a workflow's root keys, without those of the candidates that the changes give again. */
function withoutResults(
  whole: Mapping,
  changes: readonly EverywhereChange[],
  apply: Apply,
  isCandidate: (value: Located) => boolean
): Mapping {
  const candidatesIn = (tree: Mapping): Located[] => nodesIn(tree).slice(1).filter(isCandidate)
  const isGiven = (result: Mapping, value: Located): boolean =>
    countIn(result, value) >= Math.max(1, countIn(whole, value))

  let rest = whole
  for (const item of candidatesIn(whole).filter(({ isItem }) => isItem)) {
    const fewer = asMapping(withOther(rest, item.node, undefined))
    if (fewer && isGiven(apply(fewer), item)) rest = fewer
  }
  const result = apply(rest)
  for (const value of candidatesIn(rest).filter(one => !one.isItem)) {
    // A change may turn one value into another, as `where: {runs-on: a}` does with `extend: {runs-on: b}`.
    const key = value.path.slice(value.path[0] === 'steps' ? 1 : 0)
    const earlier = changes.flatMap(({ where }) => (key.length > 0 ? (get(where, ...key) ?? []) : []))
    const simpler = [undefined, ...earlier.filter(one => !isEqual(one, value.node))]
      .map(other => asMapping(withOther(rest, value.node, other && unplaced(other))))
      .find(one => one && one !== rest && isEqual(apply(one), result))
    if (simpler && isGiven(result, value)) rest = simpler
  }
  return rest
}

/** A value of `where` without its place, so that no edit is made there. */
const unplaced = (node: Node): Node => ({ ...node, span: mapping([]).span })

/** Both forms of one job, or of the root keys. A value that the sources themselves give stays in both. */
function bothSides(
  from: Mapping | undefined,
  to: Mapping,
  changes: readonly EverywhereChange[],
  apply: Apply
): [Mapping | undefined, Mapping] {
  if (changes.length === 0 || (from && fingerprint(from) === fingerprint(to))) return [from, to]
  const values = from ? nodesIn(from) : []
  const written = new Set(values.map(signatureOf))
  for (const value of values.filter(isBrought)) written.delete(signatureOf(value))
  return [
    from && withoutResults(from, changes, apply, isBrought),
    withoutResults(to, changes, apply, value => !written.has(signatureOf(value)))
  ]
}

/** A generated workflow and its edited form, as they would be before the changes under `everywhere`. */
export function beforeEverywhere({ jobs, sources }: Pipeline, { from, to }: Terms): Terms {
  const { all } = sources.configuration.everywhere
  const [anyJob] = jobs
  if (all.length === 0 || !anyJob) return { from, to }
  const ofRoot = all.filter(({ target }) => target === 'workflow')
  const ofJobs = all.filter(({ target }) => target !== 'workflow')
  const applied = (changes: readonly EverywhereChange[], root: Mapping, some: readonly Job[]) =>
    withEverywhere(root.entries, some, { all: changes, ofPresets: changes }, IGNORE_PROBLEMS)

  const [oldRoot, root] = [omit(from, 'jobs'), omit(to, 'jobs')]
  const sides = new Map<string, Mapping | undefined>()
  const edited = mapJobs(to, (body, id) => {
    const apply: Apply = target =>
      applied(ofJobs, root, [{ ...anyJob, id, body: target, lock: undefined }]).jobs[0]?.body ?? target
    const [before, after] = bothSides(asMapping(get(from, 'jobs', id)), body, ofJobs, apply)
    sides.set(id, before)
    return after
  })
  const roots = bothSides(oldRoot, root, ofRoot, keys => mapping(applied(ofRoot, keys, []).root))
  const withRoot = (whole: Mapping, keys: Mapping = whole): Mapping => ({
    ...whole,
    entries: whole.entries.flatMap(member => {
      const value = nameOf(member) === 'jobs' ? member.value : get(keys, nameOf(member))
      return value ? { key: member.key, value } : []
    })
  })
  return {
    from: withRoot(
      mapJobs(from, (body, id) => sides.get(id) ?? body),
      roots[0]
    ),
    to: withRoot(edited, roots[1])
  }
}
