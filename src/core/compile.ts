import { assemble } from './assemble/assemble.js'
import { workflowOf, type Job, type Pipeline } from './assemble/link/pipeline.js'
import { check } from './check/check.js'
import { attempt, type Report } from './diagnostics/problem.js'
import { header } from './emit/header.js'
import { withNewerActions, type KeptRefs } from './emit/keep-newer.js'
import { withOwnRefs, type Override } from './emit/own-refs.js'
import { withPins, type PinOf } from './emit/pins.js'
import { withRaisableUses } from './emit/raisable-uses.js'
import { proveText } from './emit/read-back.js'
import { renderWorkflow } from './emit/workflow.js'
import type { Sources } from './sources/sources.js'
import { NO_FILES, type LocalFiles } from './workflow/local.js'
import type { WorkflowFile } from './workflow/read.js'
import type { Mapping } from './yaml/tree.js'

export interface CompiledWorkflow {
  readonly pipeline: Pipeline
  readonly workflow: Mapping
  readonly text: string
  /** Set under `keep_newer_actions`. */
  readonly keeping: KeptRefs | undefined
  /** What `actions` did. */
  readonly overrides: readonly Override[]
}

/** What a workflow depends on, beside its sources. */
interface Surroundings {
  /** What regenerates the workflow, for its header. */
  readonly command: string
  /** The workflow's path from the repository root. */
  readonly path?: string
  readonly files?: LocalFiles
  readonly pinOf: PinOf
  /** Read only under `keep_newer_actions`. */
  readonly existing: () => WorkflowFile | undefined
}

function withActionPolicy(
  pipeline: Pipeline,
  { pinOf, existing }: Surroundings,
  report: Report
): { jobs: readonly Job[]; keeping?: KeptRefs } {
  const { pinsActions, keepsNewerActions } = pipeline.sources.configuration
  if (pinsActions) return { jobs: withPins(pipeline, pinOf, report) }
  return keepsNewerActions ? withNewerActions(pipeline.jobs, existing()) : pipeline
}

/** Sources in, workflow out. The result is only fit to use if no error was reported. */
export function compile(
  sources: Sources,
  surroundings: Surroundings,
  report: Report
): CompiledWorkflow | undefined {
  const located: Report = problem => {
    report({ ...problem, at: problem.at ?? sources.configuration.file.path })
  }
  return attempt(located, () => {
    const { path, files = NO_FILES } = surroundings
    const assembled = assemble(sources, files, report, path)
    const { jobs: own, overrides } = withOwnRefs(assembled)
    const { jobs, keeping } = withActionPolicy({ ...assembled, jobs: own }, surroundings, report)
    const pipeline = { ...assembled, jobs: jobs.map(job => ({ ...job, body: withRaisableUses(job.body) })) }
    // Rendering stops at the size limit, so it comes first and bounds the cost of the checks.
    const text = renderWorkflow(pipeline, header(pipeline, surroundings.command, keeping))
    const workflow = workflowOf(pipeline)
    check(pipeline, path, files, located)
    if (pipeline.jobs.length > 0) proveText(text, workflow)
    return { pipeline, workflow, text, keeping, overrides }
  })
}
