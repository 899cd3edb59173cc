import { quote } from '../../text/text.js'
import { groupKey, groupOf } from '../../workflow/concurrency.js'
import { calledBy } from '../../workflow/local.js'
import { entriesOf, get, textOf, type Node, type Scalar } from '../../yaml/tree.js'
import type { PartRule } from '../subject.js'

/** A run holds its workflow's group to its end, so a job in the same group would wait for ever. GitHub cancels it. */
export const concurrencyDeadlocks: PartRule = ({ job, body }, { root, files }, report) => {
  if (!job) return
  const tell = (
    inner: Scalar | undefined,
    outer: Scalar | undefined,
    at: Node | undefined,
    what: string
  ): void => {
    if (!inner || !outer || !at || groupKey(inner) !== groupKey(outer)) return
    report({
      code: 'concurrency-deadlock',
      at: at.span,
      message: `${what} has the same concurrency group as the run that contains it, so GitHub cancels it`,
      related: [outer, inner]
        .filter(one => one !== at)
        .map(({ span }) => ({ at: span, message: 'the same group is used here' })),
      hint: 'give one of the two another group, or remove it'
    })
  }
  tell(groupOf(body), groupOf(root), groupOf(body), `job ${quote(job.id)}`)

  const file = calledBy(body, files)
  if (file.state !== 'found') return
  for (const inner of [file.root, ...entriesOf(get(file.root, 'jobs')).map(({ value }) => value)].map(
    groupOf
  ))
    // A called workflow has its caller's `github`, and other contexts of its own.
    if (inner && !/\b(inputs|matrix|needs|strategy)\b/i.test(textOf(inner)))
      for (const outer of [root, body]) tell(inner, groupOf(outer), get(body, 'uses'), file.path)
}
