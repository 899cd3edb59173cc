import { reporterOf } from '../../diagnostics/problem.js'
import { quote } from '../../text/text.js'
import { deadPattern, PATTERN_FILTERS, patternFault } from '../../workflow/filter-patterns.js'
import { misleadingPath } from '../../workflow/misleading-paths.js'
import { triggersOf } from '../../workflow/root.js'
import { brief } from '../../yaml/brief.js'
import {
  asScalar,
  asText,
  entriesOf,
  find,
  get,
  itemsOf,
  nameOf,
  oneOrMany,
  textOf
} from '../../yaml/tree.js'
import { patternsOf } from '../refusals/triggers.js'
import type { PartRule } from '../subject.js'

const SHORTEST_INTERVAL = 5

function minutesOf(field: string): number[] {
  return field.split(',').flatMap(part => {
    const [range = '', step] = part.split('/')
    const [from = 0, to = step === undefined ? from : 59] =
      range === '*' ? [0, 59] : range.split('-').map(Number)
    return Array.from({ length: 60 }, (_, minute) => minute).filter(
      minute => minute >= from && minute <= to && (minute - from) % Number(step ?? 1) === 0
    )
  })
}

function isTimeZone(timeZone: string): boolean {
  try {
    return Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone !== ''
  } catch {
    return false
  }
}

export const deadTriggers: PartRule = ({ job, body }, { files }, report) => {
  const tell = reporterOf('dead-trigger', report)
  for (const { key, value: filters } of job ? [] : entriesOf(triggersOf(body))) {
    for (const member of entriesOf(filters))
      if (member.value.kind === 'sequence' && member.value.items.length === 0)
        tell(member.key, `${quote(nameOf(member))} lists nothing`, 'add an entry, or remove the key')
    for (const filter of PATTERN_FILTERS) {
      for (const pattern of patternsOf(filters, filter)) {
        const [fault, hint = ''] = deadPattern(textOf(pattern), filter) ?? []
        if (fault) tell(pattern, `${quote(textOf(pattern))} never matches: ${fault}`, hint)
        const isSound = filter === 'paths' && !fault && !patternFault(textOf(pattern))
        const doubt = isSound ? misleadingPath(textOf(pattern), files) : undefined
        if (doubt) report({ code: 'paths-pattern', at: pattern.span, ...doubt })
      }
      const [own, patterns] = [find(filters, filter), oneOrMany(get(filters, filter)).map(brief)]
      // "!*" is the usual way to say "none".
      if (own && patterns.length > 0 && patterns.every(text => text.startsWith('!') && !/^!\*+$/.test(text)))
        tell(
          own.key,
          `"${filter}" has only patterns that start with "!", so ${quote(textOf(key))} matches nothing`,
          `put "**" first, or use "${filter}-ignore"`
        )
    }
    for (const schedule of itemsOf(filters)) {
      const [cron, zone] = ['cron', 'timezone'].map(name => asScalar(get(schedule, name)))
      const minutes = [...new Set(minutesOf(asText(cron)?.trim().split(/\s+/)[0] ?? '0'))].sort(
        (a, b) => a - b
      )
      if (
        cron &&
        minutes.some((minute, index) => (minutes[index + 1] ?? Infinity) - minute < SHORTEST_INTERVAL)
      )
        tell(
          cron,
          `a schedule runs at most every ${SHORTEST_INTERVAL} minutes, and this asks for more`,
          'the first field of "cron" is the minute: write a single minute, or */5'
        )
      if (zone && !isTimeZone(textOf(zone)))
        tell(zone, `${quote(textOf(zone))} is not a time zone`, 'use an IANA name, such as Europe/Rome')
    }
  }
}
