import type { ChangeTarget } from '../../../sources/everywhere.js'
import { memoized } from '../../../text/collections.js'
import { nameMatcher, selecting } from '../../../text/name-globs.js'
import { asEventMap } from '../../../workflow/root.js'
import { useIn } from '../../../workflow/uses.js'
import { isEqual } from '../../../yaml/equal.js'
import {
  asText,
  entry,
  find,
  get,
  isBlank,
  isNull,
  lookUp,
  mapping,
  nameOf,
  omit,
  oneOrMany,
  pick,
  type Mapping,
  type Node
} from '../../../yaml/tree.js'
import { shortFormKey } from '../../expand/merge.js'
import { SELECTORS } from '../selectors.js'

/** Whether a value is what `where` asks for. A map need only have the keys that are asked for, and `null` asks for none. */
export function hasAll(wanted: Node, value: Node | undefined, path: readonly string[] = []): boolean {
  if (isNull(wanted)) return !value || isNull(value)
  if (!value) return false
  // `environment: production` is short for `environment: {name: production}`.
  const key = shortFormKey(path)
  if (wanted.kind === 'mapping') {
    const map =
      path.join() === 'on'
        ? asEventMap(value)
        : key && value.kind === 'scalar'
          ? mapping([entry(key, value)])
          : value
    return (
      map.kind === 'mapping' &&
      wanted.entries.every(member => {
        const found = lookUp(map, nameOf(member))
        // An event with no value asks only that the workflow has it.
        return path.join() === 'on' && isBlank(member.value)
          ? !!found
          : hasAll(member.value, found?.value, [...path, nameOf(member)])
      })
    )
  }
  const [asked, present] = [
    oneOrMany(wanted),
    oneOrMany(key && value.kind === 'mapping' ? get(value, key) : value)
  ]
  return (
    asked.length === present.length &&
    asked.every(item =>
      present.some(other => (item.kind === 'scalar' ? asText(item) === asText(other) : isEqual(item, other)))
    )
  )
}

/** Whether a step runs something itself. A `parallel` group and a `wait` do not. */
const isPlainStep = (step: Node): boolean => !!(find(step, 'run') ?? find(step, 'uses'))

/** The steps that one selector takes, under `steps` or in a patch. */
export function stepMatcher(selector: string): (step: Node) => boolean {
  if (selector === '*') return isPlainStep
  // GitHub ignores the case of an action's name, and a glob such as `docker/*` takes several actions.
  const fitsAction =
    /^[\w*./-]+$/.test(selector) && selector.includes('/') ? nameMatcher(selector) : undefined
  return step => SELECTORS.some(of => of(step) === selector) || !!fitsAction?.(useIn(step)?.name ?? '')
}

/** The steps that a change's `steps` take. A `parallel` group or a `wait` is no step to change. */
export const stepSelector = memoized((selectors: readonly string[]) => {
  const fits = selecting(selectors, stepMatcher)
  return (step: Node): boolean => isPlainStep(step) && fits(step)
})

/** All that GitHub allows in a job that calls a workflow, and our own switches. */
const CALL_KEYS = [
  'name',
  'with',
  'secrets',
  'if',
  'permissions',
  'concurrency',
  'strategy',
  'cache-mode',
  'enabled',
  'wait_for_stage'
]

/** Of a change's keys, those that GitHub allows on this job or step. The rest pass it by. */
export function keysFor(target: Mapping, kind: ChangeTarget, keys: Mapping): Mapping {
  const usesOther = !!find(target, 'uses')
  if (kind === 'job') return usesOther ? pick(keys, CALL_KEYS) : omit(keys, 'with', 'secrets')
  if (kind === 'workflow' || find(keys, 'uses') || find(keys, 'run')) return keys
  return usesOther ? omit(keys, 'shell', 'working-directory') : omit(keys, 'with')
}
