import { PATHS_STAGE, REQUIRED_CHECK_STAGE, type Pipeline } from '../assemble/link/pipeline.js'
import { NO_STAGE } from '../sources/hooks.js'
import { BLANK, entry } from '../yaml/tree.js'
import { Writer } from '../yaml/writer.js'

export function renderWorkflow(pipeline: Pipeline, heading: readonly string[]): string {
  const writer = new Writer()
  writer.comments(heading, '')
  for (const member of pipeline.root) {
    writer.blankLine()
    writer.entry(member, '')
  }
  writer.blankLine()
  writer.entry(entry('jobs', BLANK), '')
  for (const [index, { stage, key, body }] of pipeline.jobs.entries()) {
    if (index > 0) writer.blankLine()
    if (stage !== pipeline.jobs[index - 1]?.stage && stage !== NO_STAGE && stage !== PATHS_STAGE)
      writer.comments(
        [`# --- ${stage === REQUIRED_CHECK_STAGE ? 'Required check' : `Stage: ${stage}`} ---`, ''],
        '  '
      )
    writer.entry({ key, value: body }, '  ', true)
  }
  return writer.toString()
}
