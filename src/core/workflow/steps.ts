import { find, get, itemsOf, type Node } from '../yaml/tree.js'

/** A job's steps, with those inside `parallel` groups. */
export function stepsOf(job: Node | undefined): readonly Node[] {
  const flatten = (steps: readonly Node[]): readonly Node[] =>
    steps.some(step => find(step, 'parallel'))
      ? steps.flatMap(step => [step, ...flatten(itemsOf(get(step, 'parallel')))])
      : steps
  return flatten(itemsOf(get(job, 'steps')))
}
