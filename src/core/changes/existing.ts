import { otherGuardsOf } from '../assemble/link/other-guards.js'
import { withTodaysFinder } from '../assemble/link/paths/first-finder.js'
import { workflowOf, type Pipeline } from '../assemble/link/pipeline.js'
import type { CompiledWorkflow } from '../compile.js'
import type { Problem } from '../diagnostics/problem.js'
import { isGenerated } from '../emit/header.js'
import { withFormerPins } from '../emit/pins.js'
import { isSameRecord, readRecord } from '../emit/ref-record.js'
import type { Lock } from '../sources/lock.js'
import { meansTheSame } from '../workflow/meaning.js'
import { readWorkflow, type WorkflowFile } from '../workflow/read.js'
import { isPinned, usesOf, worksOnlyByTag } from '../workflow/uses.js'
import { entriesOf, get, type Mapping } from '../yaml/tree.js'

/** The file that a generated workflow would replace, and how it compares. */
export interface ExistingWorkflow extends WorkflowFile {
  /** `same` is byte for byte; `equivalent` differs only in what carries no meaning, and `outdated` is what an earlier release gave. */
  readonly state: 'missing' | 'unreadable' | 'different' | 'outdated' | 'equivalent' | 'same'

  /** Overwriting it could lose someone's work. */
  readonly isHandWritten: boolean
}

export const isStale = ({ state }: ExistingWorkflow): boolean =>
  !['same', 'equivalent', 'outdated'].includes(state)

/** Gives the pins of the stored lock. */
export type StoredPins = () => Lock['pins']

function freshnessOf(
  old: Mapping,
  compiled: CompiledWorkflow,
  pins: StoredPins
): 'equivalent' | 'outdated' | undefined {
  const { workflow, pipeline } = compiled
  if (meansTheSame(old, workflow)) return 'equivalent'
  const upgraded = withTodaysFinder(old, workflow)
  if (upgraded) return freshnessOf(upgraded, compiled, pins) && 'outdated'
  for (const other of otherGuardsOf(pipeline))
    if (meansTheSame(old, other.workflow)) return other.isOutdated ? 'outdated' : 'equivalent'
  if (!hadFormerPins(pipeline)) return undefined
  const former = withFormerPins(pipeline, pins())
  const forms = [workflowOf(former), ...[...otherGuardsOf(former)].map(other => other.workflow)]
  return forms.some(form => meansTheSame(old, form)) ? 'outdated' : undefined
}

const hadFormerPins = ({ sources, jobs }: Pipeline): boolean =>
  sources.configuration.pinsActions && jobs.some(({ body }) => usesOf(body).some(worksOnlyByTag))

/** Why an outdated workflow is worth regenerating. */
export function outdatedProblem(
  { workflow: old }: ExistingWorkflow,
  { pipeline, workflow }: CompiledWorkflow,
  path: string,
  command: string
): Problem {
  const hint = `run ${command}, and commit the result`
  if (old && withTodaysFinder(old, workflow))
    return {
      code: 'outdated-workflow',
      at: pipeline.jobs.find(({ selection }) => selection)?.selection?.at,
      message: `${path} finds the changed files as an earlier release did, which can skip a job wrongly in a merge queue or when a submodule moves, and leaves a sparse checkout on a self-hosted runner`,
      hint
    }
  const isPin =
    hadFormerPins(pipeline) &&
    entriesOf(get(old, 'jobs')).some(({ value }) =>
      usesOf(value).some(use => worksOnlyByTag(use) && isPinned(use))
    )
  return {
    code: 'outdated-workflow',
    at: get(pipeline.sources.configuration.keys, isPin ? 'pin_actions' : 'on_skip')?.span,
    message: isPin
      ? `${path} has the SLSA generator at a commit, as an earlier release pinned it, and it works only by tag`
      : `${path} has the guards of an earlier release, which let a job run after one that GitHub lost, and can let a skip inside a called workflow stop the later stages`,
    hint
  }
}

/** A checkout may have turned each line ending into CRLF. */
const isSameText = (bytes: Uint8Array, text: string): boolean =>
  Buffer.from(bytes.includes(13) ? text.replaceAll('\n', '\r\n') : text).equals(bytes)

export function compareExisting(
  path: string,
  bytes: Uint8Array | undefined,
  compiled: CompiledWorkflow,
  pins: StoredPins
): ExistingWorkflow {
  const { text, workflow, keeping } = compiled
  if (!bytes) return { state: 'missing', text: '', isHandWritten: false }
  if (isSameText(bytes, text)) return { state: 'same', text, workflow, isHandWritten: false }

  const old = readWorkflow(path, bytes)
  const freshness = old.workflow && freshnessOf(old.workflow, compiled, pins)
  if (freshness) {
    // Without the record of a ref that changed in the sources, a later rollback to the old one would not show.
    const isRecorded = !keeping || isSameRecord(keeping.record, readRecord(old.text))
    return { state: isRecorded ? freshness : 'different', ...old, isHandWritten: false }
  }
  return { state: old.workflow ? 'different' : 'unreadable', ...old, isHandWritten: !isGenerated(old.text) }
}
