import { memoized } from '../text/collections.js'
import { find, get, itemsOf, type Node } from '../yaml/tree.js'

const flattened = memoized((steps: readonly Node[]): readonly Node[] =>
  steps.some(step => find(step, 'parallel'))
    ? steps.flatMap(step => [step, ...flattened(itemsOf(get(step, 'parallel')))])
    : steps
)

/** A job's steps, with those inside `parallel` groups. */
export const stepsOf = (job: Node | undefined): readonly Node[] => flattened(itemsOf(get(job, 'steps')))
