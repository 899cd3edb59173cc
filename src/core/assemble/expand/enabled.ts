import type { Report } from '../../diagnostics/problem.js'
import { isComputed } from '../../expressions/embedded.js'
import type { Span } from '../../text/source-file.js'
import { describe, find, get, itemsOf, omit, set, type Mapping, type Node } from '../../yaml/tree.js'

/**
 * Where one of our boolean keys is false. It is checked here, not by the schema, since an input may give it.
 * @param ifComputed The hint for an expression, where there is a better one.
 */
export function falseAt(holder: Node, key: string, report: Report, ifComputed?: string): Span | undefined {
  const value = get(holder, key)
  if (!value) return undefined
  if (value.kind === 'scalar' && typeof value.value === 'boolean') return value.value ? undefined : value.span
  report({
    code: 'invalid-source',
    at: value.span,
    message: `"${key}" must be true or false, but is ${describe(value)}`,
    hint:
      ifComputed && isComputed(value)
        ? ifComputed
        : 'write true or false without quotes, or read a boolean input'
  })
  return undefined
}

/** Where the `enabled` of a job or a step turns it off. */
export const disabledAt = (holder: Node, report: Report): Span | undefined =>
  falseAt(
    holder,
    'enabled',
    report,
    'this key is decided when the workflow is generated; for a condition that only a run can decide, use "if"'
  )

export const isEnabled = (holder: Node, report: Report): boolean => !disabledAt(holder, report)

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
