import type { Report } from '../../diagnostics/problem.js'
import { nearest } from '../../diagnostics/suggest.js'
import { directiveIn, type JobSource } from '../../sources/hooks.js'
import { oneLine, quote } from '../../text/text.js'
import { asText, entriesOf, find, get, nameOf, type Entry, type Node } from '../../yaml/tree.js'

const isJobLike = (node: Node): boolean =>
  (find(node, 'runs-on') && find(node, 'steps')) !== undefined ||
  /\.ya?ml(@|$)/.test(asText(get(node, 'uses')) ?? '') ||
  directiveIn(node) !== undefined

/** A root key that holds an anchor is passed over, and a stage or a job that lost its indentation may hold one. */
export function checkMisplacedJobs(
  { anchorHolders, hooks }: JobSource,
  stages: readonly string[] | undefined,
  report: Report
): void {
  if (anchorHolders.length === 0) return
  // An alias of a map, or a merge of it, shares its keys. One of a value inside it does not.
  const used = new Set(
    hooks
      .flatMap(hook => [hook.key, ...entriesOf(hook.body).map(({ key }) => key)])
      .map(({ span }) => span.start)
  )
  const isLost = ({ key, value }: Entry): boolean =>
    isJobLike(value) &&
    ![key, ...entriesOf(value).map(member => member.key)].some(({ span }) => used.has(span.start))

  for (const holder of anchorHolders) {
    const name = nameOf(holder)
    const [lost] = [holder, ...entriesOf(holder.value)].filter(isLost)
    if (!lost) continue
    const isStage = lost !== holder && nearest(name, stages ?? []) !== undefined
    const home = stages ? '"hooks"' : '"jobs"'
    report({
      code: isStage ? 'unknown-source-key' : 'ignored-keys',
      at: holder.key.span,
      message: `${isStage ? `the stage ${quote(name)}` : `the job ${quote(nameOf(lost))}`} is written outside ${home}, so it is left out of the workflow`,
      hint: `indent it under ${home}; if it is only there for its anchors, call it "x-${oneLine(name)}"`
    })
  }
}
