import { IGNORE_PROBLEMS } from '../../diagnostics/problem.js'
import { asText, get, type Node } from '../../yaml/tree.js'
import { isEnabled } from '../expand/enabled.js'

/** What a selector is compared with, in order. */
export const SELECTORS = [
  (step: Node) => asText(get(step, 'id')),
  (step: Node) => asText(get(step, 'name')),
  (step: Node) => asText(get(step, 'uses'))?.split('@')[0],
  (step: Node) => asText(get(step, 'run'))?.trim().split('\n', 1)[0]?.trim()
]

export const isOff = (step: Node): boolean => !isEnabled(step, IGNORE_PROBLEMS)

/** The steps that a selector fits by the first of `SELECTORS` that fits any, whether they are enabled or not. */
export function stepsCalled(wanted: string, steps: readonly Node[]): readonly Node[] {
  for (const of of SELECTORS) {
    const found = steps.filter(step => of(step) === wanted)
    if (found.length > 0) return found
  }
  return []
}
