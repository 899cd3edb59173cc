import { assemble } from './assemble/assemble.js'
import { workflowOf, type Pipeline, type Sources } from './assemble/pipeline.js'
import { audit } from './audit/audit.js'
import type { Existing } from './compare/existing.js'
import { attempt, type Report } from './diagnostics/problem.js'
import { withNewerActions } from './policy/keep-newer.js'
import { withPins, type PinOf } from './policy/pins.js'
import { renderWorkflow } from './render/workflow.js'
import { validate } from './validate/validate.js'
import type { Mapping } from './yaml/tree.js'

export interface Compiled {
  readonly pipeline: Pipeline
  readonly workflow: Mapping
  readonly text: string
}

/** What a workflow depends on, beside its sources. */
export interface Surroundings {
  /** What regenerates the workflow, for its header. */
  readonly command: string
  readonly pinOf: PinOf
  /** Read only under `keep_newer_actions`. */
  readonly existing: () => Pick<Existing, 'text' | 'workflow'> | undefined
}

function withActionPolicy(pipeline: Pipeline, { pinOf, existing }: Surroundings, report: Report): Pipeline {
  const { pinsActions, keepsNewerActions } = pipeline.sources.configuration
  if (pinsActions) return { ...pipeline, jobs: withPins(pipeline.jobs, pinOf, report) }
  return keepsNewerActions ? { ...pipeline, ...withNewerActions(pipeline.jobs, existing()) } : pipeline
}

/** Sources in, workflow out. The result is only fit to use if no error was reported. */
export function compile(sources: Sources, surroundings: Surroundings, report: Report): Compiled | undefined {
  const located: Report = problem => {
    report({ ...problem, at: problem.at ?? sources.configuration.file.path })
  }
  return attempt(located, () => {
    const pipeline = withActionPolicy(assemble(sources, report), surroundings, report)
    // Rendering stops at the size limit, so it comes first and bounds the cost of validating.
    const text = renderWorkflow(pipeline, surroundings.command)
    validate(pipeline, report)
    audit(pipeline, located)
    return { pipeline, workflow: workflowOf(pipeline), text }
  })
}
