import type { Pipeline } from '../../assemble/link/pipeline.js'
import { isCondition } from '../../expressions/embedded.js'
import { readsOf } from '../../expressions/reads.js'
import type { Span } from '../../text/source-file.js'
import { locate } from '../../yaml/locate.js'
import { eachScalar, textOf } from '../../yaml/tree.js'

/** Where expressions get at jobs' ids as data, as `toJSON(needs)` and `github.job` do. No rewriting can follow those. */
export function idReadsIn({ jobs }: Pipeline): Span[] {
  const found: Span[] = []
  for (const { body } of jobs)
    eachScalar(body, (node, path) => {
      const text = textOf(node)
      const whole = readsOf('needs', text, isCondition(path)).filter(
        ({ context, names }) => names.length === 0 && !text.startsWith('.*', context.end)
      )
      const own = readsOf('github', text, isCondition(path)).filter(
        ({ names }) => names[0]?.text.toLowerCase() === 'job'
      )
      for (const { context } of [...whole, ...own]) found.push(locate(node, context.start, context.end))
    })
  return found
}
