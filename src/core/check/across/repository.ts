import type { Pipeline } from '../../assemble/link/pipeline.js'
import { IGNORE_PROBLEMS, silently } from '../../diagnostics/problem.js'
import type { SourceFile } from '../../text/source-file.js'
import { readYaml } from '../../yaml/read.js'
import { asText, get, type Mapping } from '../../yaml/tree.js'

/** A workflow of a repository, generated or not. */
export interface RepositoryWorkflow {
  /** From the repository root. */
  readonly path: string
  readonly workflow: Mapping
}

export interface GeneratedWorkflow extends RepositoryWorkflow {
  readonly pipeline: Pipeline
  /** What its file holds now. */
  readonly previous: Mapping | undefined
}

/** All the workflows that GitHub runs in one repository. */
export interface RepositoryWorkflows {
  readonly generated: readonly GeneratedWorkflow[]
  /** The files that this run does not generate. */
  readonly others: readonly SourceFile[]
  /** True for a sparse checkout. */
  readonly mayLackFiles: () => boolean
}

/** The other files that hold some text. Only those are parsed, since most runs need none of them. */
export const othersWith = ({ others }: RepositoryWorkflows, text: string): RepositoryWorkflow[] =>
  others.flatMap(file => {
    const root = file.text.includes(text) ? silently(() => readYaml(file, IGNORE_PROBLEMS))?.root : undefined
    return root?.kind === 'mapping' ? { path: file.path, workflow: root } : []
  })

/** What `github.workflow` and `workflow_run` call a workflow: its name, or without one its path. */
export const workflowName = ({ path, workflow }: RepositoryWorkflow): string =>
  asText(get(workflow, 'name')) || path
