import { assemble } from './assemble/assemble.js'
import { workflowOf, type Pipeline, type Sources } from './assemble/pipeline.js'
import { attempt, type Report } from './diagnostics/problem.js'
import { renderWorkflow } from './render/workflow.js'
import { validate } from './validate/validate.js'
import type { Mapping } from './yaml/tree.js'

export interface Compiled {
  readonly pipeline: Pipeline
  readonly workflow: Mapping
  readonly text: string
}

/**
 * Sources in, workflow out. The result is only fit to use if no error was reported.
 * @param command What regenerates the workflow, for its header.
 */
export function compile(sources: Sources, command: string, report: Report): Compiled | undefined {
  const located: Report = problem => {
    report({ ...problem, at: problem.at ?? sources.configuration.file.path })
  }
  return attempt(located, () => {
    const pipeline = assemble(sources, report)
    // Rendering stops at the size limit, so it comes first and bounds the cost of validating.
    const text = renderWorkflow(pipeline, command)
    validate(pipeline, report)
    return { pipeline, workflow: workflowOf(pipeline), text }
  })
}
