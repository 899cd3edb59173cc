import { nearest } from '../../diagnostics/suggest.js'
import { uniqueBy } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import { stepsOf } from '../../workflow/steps.js'
import { asScalar, find, get, nameOf, removalOf, textOf } from '../../yaml/tree.js'
import type { PartRule } from '../subject.js'
import { refused } from './refusal.js'

export const badSteps: PartRule = ({ job, body }, _, report) => {
  if (!job) return
  const steps = get(body, 'steps')
  const isEmpty = steps
    ? steps.kind === 'sequence' && steps.items.length === 0
    : !body.entries.some(member => nearest(nameOf(member), ['steps']))
  if (isEmpty && find(body, 'runs-on') && !find(body, 'uses'))
    report(
      refused(
        steps ?? removalOf(body, 'steps') ?? job.key,
        `job ${quote(job.id)} has no steps`,
        'give the job at least one step'
      )
    )

  uniqueBy(
    stepsOf(body).flatMap(step => asScalar(get(step, 'id')) ?? []),
    id => textOf(id).toLowerCase(),
    (repeat, first) => {
      // Of a package's step and a patch's, the patch's is the one to mend.
      const [blamed, other] = first.span.file === job.key.span.file ? [repeat, first] : [first, repeat]
      const message =
        textOf(first) === textOf(repeat)
          ? `two steps have the id ${quote(textOf(first))}`
          : `the step ids ${quote(textOf(first))} and ${quote(textOf(repeat))} differ only in case`
      report(
        refused(blamed, message, 'give one of the two steps another id', [
          { at: other.span, message: 'the other step is here' }
        ])
      )
    }
  )
}
