import type { Report } from '../../diagnostics/problem.js'
import { isComputed } from '../../expressions/embedded.js'
import { describe, find, get, itemsOf, omit, set, type Mapping, type Node } from '../../yaml/tree.js'

/** Our `enabled` of a job or a step. It is checked here, not by the schema, since an input may give it. */
export function isEnabled(holder: Node, report: Report): boolean {
  const value = get(holder, 'enabled')
  if (value && (value.kind !== 'scalar' || typeof value.value !== 'boolean'))
    report({
      code: 'invalid-source',
      at: value.span,
      message: `"enabled" must be true or false, but is ${describe(value)}`,
      hint: isComputed(value)
        ? 'it is settled when assembling; for what only a run knows, use "if"'
        : 'write it without quotes, or read a boolean input'
    })
  return value?.kind !== 'scalar' || value.value !== false
}

/** A job without the steps that are not enabled, and without that key on the others. */
export function withEnabledSteps(holder: Mapping, report: Report, listKey = 'steps'): Mapping {
  const list = get(holder, listKey)
  if (list?.kind !== 'sequence' || !list.items.some(item => find(item, 'enabled') ?? find(item, 'parallel')))
    return holder
  const items = list.items.flatMap((item): Node[] => {
    if (item.kind !== 'mapping') return [item]
    if (!isEnabled(item, report)) return []
    const step = withEnabledSteps(omit(item, 'enabled'), report, 'parallel')
    const isEmptied = itemsOf(get(item, 'parallel')).length > 0 && itemsOf(get(step, 'parallel')).length === 0
    return isEmptied ? [] : [step]
  })
  return set(holder, listKey, { ...list, items })
}
