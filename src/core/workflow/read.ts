import { attempt, noting } from '../diagnostics/problem.js'
import { MAX_FILE_BYTES } from '../text/limits.js'
import { Budget } from '../yaml/budget.js'
import { decode } from '../yaml/decode.js'
import { readYaml } from '../yaml/read.js'
import { asMapping, type Mapping } from '../yaml/tree.js'

/** A file that should hold a workflow. */
export interface WorkflowFile {
  readonly text: string
  readonly workflow?: Mapping
  /** Why it is unreadable. */
  readonly fault?: string
}

/** Reads a workflow as GitHub would: unlike a source, it may not use merge keys. */
export function readWorkflow(path: string, bytes: Uint8Array): WorkflowFile {
  const { problems, note } = noting()
  const file = attempt(note, () => decode(path, bytes))
  const document = file && readYaml(file, note, new Budget(MAX_FILE_BYTES))
  const text = file?.text ?? new TextDecoder().decode(bytes)
  const workflow = asMapping(document?.root)
  const fault = problems[0]?.message ?? (document?.hasMergeKeys ? 'GitHub does not accept "<<"' : undefined)
  return fault === undefined && workflow
    ? { text, workflow }
    : { text, fault: fault ?? 'it holds no workflow' }
}
