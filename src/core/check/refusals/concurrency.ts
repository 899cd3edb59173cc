import { asText, get, isTrue } from '../../yaml/tree.js'
import type { PartRule } from '../subject.js'
import { refused } from './refusal.js'

export const badConcurrency: PartRule = ({ body }, _, report) => {
  const [queue, cancel] = ['queue', 'cancel-in-progress'].map(key => get(body, 'concurrency', key))
  if (queue && cancel && asText(queue) === 'max' && isTrue(cancel))
    report(
      refused(
        queue,
        '"queue: max" cannot stand beside "cancel-in-progress: true"',
        'keep one: runs either wait in line, or cancel the one before',
        [{ at: cancel.span, message: 'runs are cancelled here' }]
      )
    )
}
