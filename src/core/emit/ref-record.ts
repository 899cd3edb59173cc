import type { Job } from '../assemble/link/pipeline.js'
import { groupsOf } from '../text/collections.js'
import { oneLine } from '../text/text.js'
import { actionOf, usesOf, type Use } from '../workflow/uses.js'

// With `keep_newer_actions`, the header records the ref that the sources give each use. It has no "@", so no
// bot rewrites it. Workflows of earlier releases have these lines, so their form cannot change.

const TITLE = 'Action refs in the sources, for keep_newer_actions:'

/** Each job's uses of one action, in order. */
export type RefRecord = ReadonlyMap<string, readonly string[]>

export const recordKey = (job: string, use: Use): string => oneLine(`${job}: ${actionOf(use)}`)

const collected = (uses: readonly { key: string; ref: string }[]): RefRecord =>
  new Map(groupsOf(uses, ({ key }) => key).map(group => [group[0].key, group.map(({ ref }) => ref)]))

export function recordOf(jobs: readonly Job[]): RefRecord {
  const uses = jobs.flatMap(({ id, body }) =>
    usesOf(body).flatMap(use => (use.remote ? { key: recordKey(id, use), ref: oneLine(use.remote.ref) } : []))
  )
  return collected(uses)
}

export const recordLines = (record: RefRecord): string[] => [
  TITLE,
  ...[...record].flatMap(([key, refs]) => refs.map(ref => `  ${key} ${ref}`))
]

/** Absent from a workflow that has none. */
export function readRecord(text: string): RefRecord | undefined {
  const start = text.indexOf(`# ${TITLE}`)
  if (start < 0) return undefined
  const lines = text
    .slice(start)
    .split('\n')
    .slice(1)
    .map(line => /^# +(\S+: .*\S) (\S+) *$/.exec(line))
  const end = lines.indexOf(null)
  const uses = lines
    .slice(0, end < 0 ? undefined : end)
    .map(match => ({ key: match?.[1] ?? '', ref: match?.[2] ?? '' }))
  return collected(uses)
}

export const isSameRecord = (a: RefRecord, b: RefRecord = new Map()): boolean =>
  a.size === b.size && [...a].every(([key, refs]) => refs.join(' ') === b.get(key)?.join(' '))
