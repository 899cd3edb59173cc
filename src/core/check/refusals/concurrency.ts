import { asText, get, isTrue } from '../../yaml/tree.js'
import type { PartRule } from '../subject.js'
import { refused } from './refusal.js'

export const badConcurrency: PartRule = ({ body }, _, report) => {
  const [queue, cancel] = ['queue', 'cancel-in-progress'].map(key => get(body, 'concurrency', key))
  if (queue && cancel && asText(queue) === 'max' && isTrue(cancel))
    report(
      refused(
        queue,
        '"queue: max" cannot be used together with "cancel-in-progress: true"',
        'keep one of the two: a new run either waits in the queue, or cancels the run before it',
        [{ at: cancel.span, message: 'runs are cancelled here' }]
      )
    )
}
