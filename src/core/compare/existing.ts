import type { Compiled } from '../compile.js'
import { attempt, type Problem } from '../diagnostics/problem.js'
import { MAX_FILE_BYTES } from '../limits.js'
import { isSameRecord, readRecord } from '../policy/ref-record.js'
import { MARKER } from '../product.js'
import { Budget } from '../yaml/budget.js'
import { decode } from '../yaml/decode.js'
import { readYaml } from '../yaml/read.js'
import { asMapping, type Mapping } from '../yaml/tree.js'
import { meansTheSame } from './meaning.js'

/** The file that a generated workflow would replace, and how it compares. */
export interface Existing {
  /** `same` is byte for byte; `equivalent` differs only in what carries no meaning. */
  readonly state: 'missing' | 'unreadable' | 'different' | 'equivalent' | 'same'
  readonly text: string
  readonly workflow?: Mapping
  /** Why it is unreadable. */
  readonly fault?: string
  /** Overwriting it could lose someone's work. */
  readonly isHandWritten: boolean
}

export const isStale = ({ state }: Existing): boolean => state !== 'same' && state !== 'equivalent'

/** A merge conflict may start among the leading comments, so its markers do not end them. */
export function isGenerated(text: string): boolean {
  for (const [line] of text.matchAll(/^.*\S.*/gm)) {
    if (!/^(\s*#|---\s*$|<{7}|={7}|>{7}|\|{7})/.test(line)) return false
    if (line.includes(MARKER)) return true
  }
  return text.trim() === ''
}

/** Reads a workflow as GitHub would: unlike a source, it may not use merge keys. */
export function readWorkflow(path: string, bytes: Uint8Array): Pick<Existing, 'text' | 'workflow' | 'fault'> {
  const problems: Problem[] = []
  const report = (problem: Problem): void => void problems.push(problem)
  const file = attempt(report, () => decode(path, bytes, new Budget(MAX_FILE_BYTES)))
  const document = file && readYaml(file, report)
  const text = file?.text ?? new TextDecoder().decode(bytes)
  const workflow = asMapping(document?.root)
  const fault = problems[0]?.message ?? (document?.hasMergeKeys ? 'GitHub does not accept "<<"' : undefined)
  return fault === undefined && workflow
    ? { text, workflow }
    : { text, fault: fault ?? 'it holds no workflow' }
}

export function compareExisting(
  path: string,
  bytes: Uint8Array | undefined,
  { text, workflow, pipeline: { keeping } }: Compiled
): Existing {
  if (!bytes) return { state: 'missing', text: '', isHandWritten: false }
  if (Buffer.from(text).equals(bytes)) return { state: 'same', text, workflow, isHandWritten: false }

  const old = readWorkflow(path, bytes)
  if (old.workflow && meansTheSame(old.workflow, workflow)) {
    // Without the record of a ref that changed in the sources, a later rollback to the old one would not show.
    const isRecorded = !keeping || isSameRecord(keeping.record, readRecord(old.text))
    return { state: isRecorded ? 'equivalent' : 'different', ...old, isHandWritten: false }
  }
  return { state: old.workflow ? 'different' : 'unreadable', ...old, isHandWritten: !isGenerated(old.text) }
}
