import type { Compiled } from '../compile.js'
import { isGenerated } from '../emit/header.js'
import { isSameRecord, readRecord } from '../emit/ref-record.js'
import { meansTheSame } from '../workflow/meaning.js'
import { readWorkflow, type WorkflowFile } from '../workflow/read.js'

/** The file that a generated workflow would replace, and how it compares. */
export interface Existing extends WorkflowFile {
  /** `same` is byte for byte; `equivalent` differs only in what carries no meaning. */
  readonly state: 'missing' | 'unreadable' | 'different' | 'equivalent' | 'same'

  /** Overwriting it could lose someone's work. */
  readonly isHandWritten: boolean
}

export const isStale = ({ state }: Existing): boolean => state !== 'same' && state !== 'equivalent'

export function compareExisting(
  path: string,
  bytes: Uint8Array | undefined,
  { text, workflow, keeping }: Compiled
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
