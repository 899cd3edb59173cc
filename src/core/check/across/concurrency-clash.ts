// A concurrency group belongs to the repository, not to a workflow. Two workflows may share one on purpose, to take
// turns or so that a later event stops an earlier run. It is a mistake only where one event starts both, and one cancels.
import type { Problem } from '../../diagnostics/problem.js'
import { isComputed } from '../../expressions/embedded.js'
import { memoized } from '../../text/collections.js'
import { placeOf } from '../../text/source-file.js'
import { quote } from '../../text/text.js'
import { triggerOf, triggersOf } from '../../workflow/root.js'
import { brief } from '../../yaml/brief.js'
import { isEqual } from '../../yaml/equal.js'
import {
  asScalar,
  entriesOf,
  find,
  get,
  isTrue,
  itemsOf,
  nameOf,
  oneOrMany,
  textOf,
  type Node,
  type Scalar
} from '../../yaml/tree.js'
import {
  othersWith,
  workflowName,
  type GeneratedWorkflow,
  type RepositoryWorkflow,
  type RepositoryWorkflows
} from './repository.js'

interface ConcurrencyGroup {
  readonly node: Scalar
  /** The same for two groups that have the same value in runs of one event. */
  readonly key: string
  readonly cancels: boolean
}

/** A group that reads any of these differs from one workflow, run or job to another. */
const SETS_APART = /\b(github\.(workflow_ref|run_id|run_number|job)|inputs|needs|matrix|strategy)\b/i

/** A person or a caller starts these for one workflow at a time. */
const STARTED_SINGLY = ['workflow_dispatch', 'workflow_call']

function groupsIn(one: RepositoryWorkflow): ConcurrencyGroup[] {
  // A job with a condition may never run beside the other.
  const jobs = entriesOf(get(one.workflow, 'jobs')).flatMap(({ value }) => (find(value, 'if') ? [] : value))
  return [one.workflow, ...jobs].flatMap(holder => {
    const concurrency = get(holder, 'concurrency')
    const node = asScalar(get(concurrency, 'group') ?? concurrency)
    if (!node || SETS_APART.test(textOf(node))) return []
    const key = textOf(node)
      .replace(/\$\{\{\s*github\.workflow\s*\}\}|\bgithub\.workflow\b/gi, () => workflowName(one))
      .replace(/\s+/g, '')
      .toLowerCase()
    const cancel = get(concurrency, 'cancel-in-progress')
    return { node, key, cancels: isTrue(cancel) || (!!cancel && isComputed(cancel)) }
  })
}

/** Whether one occurrence of an event surely or very likely passes the filters of both. */
function mayFireTogether(event: string, first: Node, second: Node): boolean {
  if (event === 'schedule') return itemsOf(first).some(a => itemsOf(second).some(b => isEqual(a, b)))
  const listIn = (filters: Node, key: string): string[] => oneOrMany(get(filters, key)).map(brief)
  const typesIn = (filters: Node): string[] =>
    event.startsWith('pull_request') && !find(filters, 'types')
      ? ['opened', 'synchronize', 'reopened']
      : listIn(filters, 'types')
  const overlap = (a: readonly string[], b: readonly string[]): boolean =>
    a.length === 0 || b.length === 0 || a.some(item => b.includes(item))
  const has = (filters: Node, kind: string): boolean =>
    !!(find(filters, kind) ?? find(filters, `${kind}-ignore`))
  const isIgnored = (kind: string, wanting: Node, ignoring: Node): boolean =>
    find(wanting, kind) !== undefined &&
    listIn(wanting, kind).every(item => listIn(ignoring, `${kind}-ignore`).includes(item))
  const agree = (kind: string): boolean =>
    overlap(listIn(first, kind), listIn(second, kind)) &&
    !isIgnored(kind, first, second) &&
    !isIgnored(kind, second, first)
  // A push filter for only branches, or for only tags, leaves the other kind out.
  const bothTake = (kind: string, other: string): boolean =>
    [first, second].every(filters => has(filters, kind) || !has(filters, other)) && agree(kind)
  return (
    overlap(typesIn(first), typesIn(second)) &&
    agree('workflows') &&
    (bothTake('branches', 'tags') || (event === 'push' && bothTake('tags', 'branches')))
  )
}

const sharedEvent = (first: RepositoryWorkflow, second: RepositoryWorkflow): string | undefined =>
  entriesOf(triggersOf(first.workflow))
    .map(trigger => ({ event: nameOf(trigger), filters: trigger.value }))
    .find(({ event, filters }) => {
      const other = triggerOf(second.workflow, event)
      return other && !STARTED_SINGLY.includes(event) && mayFireTogether(event, filters, other.value)
    })?.event

const memoizedGroups = memoized(groupsIn)

/** Reports each of a workflow's groups that an earlier generated workflow, or a hand-written one, also has. */
export function concurrencyClashes(own: GeneratedWorkflow, repository: RepositoryWorkflows): Problem[] {
  const earlier = repository.generated.slice(0, repository.generated.indexOf(own))
  return memoizedGroups(own).flatMap(({ node, key, cancels }): Problem[] => {
    const sign = /\bgithub\.workflow\b/i.test(textOf(node)) ? `name: ${workflowName(own)}` : textOf(node)
    for (const other of [...earlier, ...othersWith(repository, sign)]) {
      const twin = memoizedGroups(other).find(group => group.key === key && (cancels || group.cancels))
      const event = twin && sharedEvent(own, other)
      if (!twin || event === undefined) continue
      const hasSameName = workflowName(own) === workflowName(other)
      return [
        {
          code: 'concurrency-clash',
          at: node.span,
          message: `${own.path} and ${other.path} both run on ${quote(event)} in this concurrency group, so one cancels the other`,
          related:
            placeOf(twin.node.span) === placeOf(node.span)
              ? []
              : [{ at: twin.node.span, message: 'the same group is used here' }],
          hint: `give one of them ${hasSameName && sign !== textOf(node) ? 'another "name", which the group reads' : 'a "concurrency" group of its own'}`,
          isMendedElsewhere: true
        }
      ]
    }
    return []
  })
}
