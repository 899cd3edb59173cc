import { suggest } from '../../diagnostics/suggest.js'
import { uniqueBy } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import { axesOf, fitsValue, jobCountOf, matrixOf } from '../../workflow/matrix.js'
import { brief } from '../../yaml/brief.js'
import { fingerprint } from '../../yaml/equal.js'
import { entriesOf, find, get, itemsOf, lookUp, mapping, nameOf, textOf } from '../../yaml/tree.js'
import { causesOf } from '../causes.js'
import type { PartRule } from '../subject.js'

/** Each is compared with each of an axis's values. */
const MOST_COMPARED = 1000

export const matrixValues: PartRule = ({ job, body }, _, report) => {
  const matrix = matrixOf(body)
  const axes = mapping(
    axesOf(matrix).filter(({ value }) => value.kind === 'sequence' && value.items.length <= MOST_COMPARED)
  )
  const excluded = find(matrix, 'exclude')
  if (excluded && jobCountOf(matrix, false) === 0)
    report({
      code: 'matrix-value',
      at: excluded.key.span,
      message: '"exclude" removes every combination, so GitHub runs one job with no matrix values',
      related: causesOf(job, 'strategy', excluded.key.span),
      hint: 'exclude fewer combinations, or disable the job'
    })
  for (const axis of axes.entries)
    uniqueBy(itemsOf(axis.value), fingerprint, (repeat, first) =>
      report({
        code: 'matrix-value',
        at: repeat.span,
        message: `the axis ${quote(nameOf(axis))} has ${quote(brief(repeat))} twice${repeat.kind === 'scalar' && brief(repeat) !== brief(first) ? `: it is the same number as ${brief(first)}` : ''}, so that job runs twice`,
        related: [{ at: first.span, message: 'the same value is here' }],
        hint: brief(repeat) === brief(first) ? 'remove one of the two' : 'put both values in quotes'
      })
    )

  for (const { key, value } of itemsOf(get(matrix, 'exclude')).flatMap(entriesOf).slice(0, MOST_COMPARED)) {
    const axis = lookUp(axes, textOf(key))
    const values = itemsOf(axis?.value)
    if (axis && !values.some(one => fitsValue(value, one, true)))
      report({
        code: 'matrix-value',
        at: value.span,
        message: `this excludes nothing: the axis ${quote(nameOf(axis))} has no value ${quote(brief(value))}`,
        related: [
          { at: axis.value.span, message: 'the values of the axis are here' },
          ...causesOf(job, 'strategy', value.span).filter(({ at }) => at !== axis.value.span)
        ],
        hint: suggest(brief(value), values.map(brief), 'remove the entry, or use one of')
      })
  }
}
