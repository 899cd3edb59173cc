import { suggest } from '../../diagnostics/suggest.js'
import { isComputed } from '../../expressions/embedded.js'
import { quote } from '../../text/text.js'
import { axesOf, hasKnownAxes, jobCountOf, MAX_MATRIX_JOBS } from '../../workflow/matrix.js'
import {
  entriesOf,
  find,
  get,
  itemsOf,
  lookUp,
  mapping,
  nameOf,
  oneOrMany,
  textOf,
  type Node
} from '../../yaml/tree.js'
import { causesOf } from '../causes.js'
import type { PartRule } from '../subject.js'
import { refused } from './refusal.js'

export const badMatrix: PartRule = ({ job, body }, _, report) => {
  const matrix = find(get(body, 'strategy'), 'matrix')
  if (!matrix || !hasKnownAxes(matrix.value)) return
  const refuse = (at: Node, message: string, hint: string): void =>
    report(refused(at, message, hint, causesOf(job, 'strategy', at.span)))
  const axes = mapping(axesOf(matrix.value))
  const empty = axes.entries.filter(({ value }) => value.kind === 'sequence' && value.items.length === 0)
  for (const axis of empty)
    refuse(
      axis.value,
      `the matrix axis ${quote(nameOf(axis))} has no values`,
      'give the axis a value, or remove the axis'
    )
  if (
    empty.length > 0 ||
    matrix.value.entries.some(({ value }) => value.kind !== 'sequence' && !isComputed(value))
  )
    return

  if (axes.entries.length === 0 && oneOrMany(get(matrix.value, 'include')).length === 0) {
    refuse(
      matrix.key,
      'the matrix makes no job: it has no axis, and includes nothing',
      'add an axis, or remove the matrix'
    )
    return
  }
  const strays = itemsOf(get(matrix.value, 'exclude'))
    .flatMap(entriesOf)
    .filter(member => !isComputed(member.key) && !lookUp(axes, nameOf(member)))
  for (const { key } of strays)
    refuse(
      key,
      `"exclude" names ${quote(textOf(key))}, which is not an axis of the matrix`,
      axes.entries.length > 0
        ? suggest(textOf(key), axes.entries.map(nameOf), 'remove this key; the axes are')
        : 'remove the entry from "include" instead'
    )

  for (const item of [...itemsOf(get(matrix.value, 'include')), ...itemsOf(get(matrix.value, 'exclude'))])
    if (item.kind === 'mapping' && item.entries.length === 0)
      refuse(item, 'this entry of the matrix is empty', 'remove the entry')
  if ((jobCountOf(matrix.value, true) ?? 0) > MAX_MATRIX_JOBS)
    refuse(
      matrix.key,
      `the matrix makes more than ${MAX_MATRIX_JOBS} jobs`,
      'drop some values, or split the job'
    )
}
