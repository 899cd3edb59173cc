import type { Report } from '../diagnostics/problem.js'
import { uniqueBy } from '../text/collections.js'
import { quote } from '../text/text.js'
import { describe, entriesOf, nameOf, type Entry } from './tree.js'

export const isMergeKey = ({ key }: Entry): boolean => key.spelling === '<<'

function inherited({ value }: Entry, report: Report): Entry[] {
  return (value.kind === 'sequence' ? value.items : [value]).flatMap(source => {
    if (source.kind !== 'mapping')
      report({
        code: 'yaml-syntax',
        at: source.span,
        message: `"<<" can only merge maps, but this is ${describe(source)}`,
        hint: 'write <<: *name, or <<: [*first, *second], where each anchor is on a map'
      })
    return entriesOf(source)
  })
}

/** A map's final entries: each key once, and `<<` replaced by the keys that the map does not set itself. */
export function settleEntries(written: readonly Entry[], report: Report): readonly Entry[] {
  const isSettled = (member: Entry, at: number): boolean => {
    const { value } = member.key
    for (let other = 0; other < at; other++) if (written[other]?.key.value === value) return false
    return typeof value === 'string' && value !== '<<'
  }
  // Most maps are small, and need no index.
  if (written.length <= 8 && written.every(isSettled)) return written
  const entries = uniqueBy(
    written,
    member => isMergeKey(member) || nameOf(member),
    (repeat, first) => {
      report({
        code: 'duplicate-key',
        at: repeat.key.span,
        message: `the key ${quote(nameOf(repeat))} is given twice`,
        related: [{ at: first.key.span, message: 'first given here' }],
        hint: isMergeKey(repeat)
          ? 'merge several maps with <<: [*first, *second]'
          : 'merge the two values under one key, or remove one'
      })
    }
  )
  if (!entries.some(isMergeKey)) return entries

  const own = new Set(entries.filter(member => !isMergeKey(member)).map(nameOf))
  return entries.flatMap(member => {
    if (!isMergeKey(member)) return [member]
    const [first, ...rest] = uniqueBy(inherited(member, report), nameOf).filter(one => !own.has(nameOf(one)))
    if (!first) return []
    const above = [...(member.key.above ?? []), ...(first.key.above ?? [])]
    return [{ key: { ...first.key, above }, value: first.value }, ...rest]
  })
}
