import { otherGuardsOf } from '../assemble/link/other-guards.js'
import type { Compiled } from '../compile.js'
import { isGenerated } from '../emit/header.js'
import { isSameRecord, readRecord } from '../emit/ref-record.js'
import { meansTheSame } from '../workflow/meaning.js'
import { readWorkflow, type WorkflowFile } from '../workflow/read.js'
import type { Mapping } from '../yaml/tree.js'

/** The file that a generated workflow would replace, and how it compares. */
export interface Existing extends WorkflowFile {
  /** `same` is byte for byte; `equivalent` differs only in what carries no meaning, and `outdated` in its guards too. */
  readonly state: 'missing' | 'unreadable' | 'different' | 'outdated' | 'equivalent' | 'same'

  /** Overwriting it could lose someone's work. */
  readonly isHandWritten: boolean
}

export const isStale = ({ state }: Existing): boolean => !['same', 'equivalent', 'outdated'].includes(state)

function freshnessOf(old: Mapping, { workflow, pipeline }: Compiled): 'equivalent' | 'outdated' | undefined {
  if (meansTheSame(old, workflow)) return 'equivalent'
  for (const other of otherGuardsOf(pipeline))
    if (meansTheSame(old, other.workflow)) return other.isOutdated ? 'outdated' : 'equivalent'
  return undefined
}

export function compareExisting(path: string, bytes: Uint8Array | undefined, compiled: Compiled): Existing {
  const { text, workflow, keeping } = compiled
  if (!bytes) return { state: 'missing', text: '', isHandWritten: false }
  if (Buffer.from(text).equals(bytes)) return { state: 'same', text, workflow, isHandWritten: false }

  const old = readWorkflow(path, bytes)
  const freshness = old.workflow && freshnessOf(old.workflow, compiled)
  if (freshness) {
    // Without the record of a ref that changed in the sources, a later rollback to the old one would not show.
    const isRecorded = !keeping || isSameRecord(keeping.record, readRecord(old.text))
    return { state: isRecorded ? freshness : 'different', ...old, isHandWritten: false }
  }
  return { state: old.workflow ? 'different' : 'unreadable', ...old, isHandWritten: !isGenerated(old.text) }
}
