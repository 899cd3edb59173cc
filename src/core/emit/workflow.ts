import type { Pipeline } from '../assemble/link/pipeline.js'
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
  for (const [index, job] of pipeline.jobs.entries()) {
    if (index > 0) writer.blankLine()
    const previous = pipeline.jobs[index - 1]
    if (job.origin === 'required check') writer.comments(['# --- Required check ---', ''], '  ')
    else if (job.stage !== NO_STAGE && job.stage !== previous?.stage)
      writer.comments([`# --- Stage: ${job.stage} ---`, ''], '  ')
    writer.entry({ key: job.key, value: job.body }, '  ', true)
  }
  return writer.toString()
}
