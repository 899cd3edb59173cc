import { isBroken } from '../../core/assemble/expand/declare.js'
import { compareExisting } from '../../core/changes/existing.js'
import { compile } from '../../core/compile.js'
import { hasErrors, judge, type Diagnostic } from '../../core/diagnostics/diagnostic.js'
import { attempt, collect, Refusal, type Collected, type Report } from '../../core/diagnostics/problem.js'
import type { Sources } from '../../core/sources/sources.js'
import { MAX_FILE_BYTES } from '../../core/text/limits.js'
import type { LocalFiles } from '../../core/workflow/local.js'
import { readWorkflow } from '../../core/workflow/read.js'
import { codeOf, readBytes, reasonOf } from '../files/disk.js'
import type { Place } from '../files/repository.js'
import { generateCommand } from '../find/command.js'
import type { Layout } from '../find/layout.js'
import { effectiveOverrides, warnOfDroppedValues } from '../find/overrides.js'
import type { LoadedWorkflow } from '../load/load-workflow.js'
import { withRoutes } from '../load/opener.js'
import { aboutCopies } from '../store/about-copies.js'
import type { Remotes } from '../store/remotes.js'
import type { PlanOptions } from './options.js'
import type { PlannedWorkflow } from './plan.js'

/** A workflow that is compiled and compared with its file, before anything is known of the lock. */
export type WorkflowDraft = Omit<
  PlannedWorkflow,
  'owner' | 'presetKey' | 'baseline' | 'findings' | 'libraryChanges'
>

/** What the workflows of one manifest or configuration are compiled with. */
export interface CompileOptions extends PlanOptions {
  readonly remotes: Remotes
  readonly files: LocalFiles
}

function readOutput({ path, real, namedAt }: Place): Buffer | undefined {
  try {
    return readBytes(real, MAX_FILE_BYTES)
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined
    throw new Refusal({
      code: 'file',
      at: namedAt,
      message: `cannot use ${path} as the workflow: ${reasonOf(error)}`,
      hint: 'name a file that can be read and written'
    })
  }
}

function compileAndCompare(
  sources: Sources,
  layout: Layout,
  { selection, reader, remotes, files }: CompileOptions,
  report: Report
): WorkflowDraft | undefined {
  const { output, root, configuration } = layout
  const invocation = {
    conf: configuration.path,
    ...effectiveOverrides(layout, sources.configuration, selection, reader)
  }
  warnOfDroppedValues(layout, sources, selection, reader, report)
  const bytes = output && attempt(report, () => readOutput(output))
  const surroundings = {
    command: generateCommand(invocation, root),
    path: output?.path,
    files,
    pinOf: remotes.pinOf,
    existing: () => bytes && readWorkflow(output.path, bytes)
  }
  const compiled = compile(sources, surroundings, report)
  if (!compiled || !output) return undefined
  const existing = compareExisting(output.path, bytes, compiled, remotes.storedPins)
  return { ...compiled, given: sources, layout, output, invocation, existing }
}

/** Compiles a loaded workflow, and gives the problems of loading and of compiling their levels. */
export function compileWorkflow(
  { problems: ofLoading, result: loaded }: Collected<LoadedWorkflow>,
  options: CompileOptions
): { diagnostics: Diagnostic[]; draft?: WorkflowDraft } {
  const { remotes, strict } = options
  const { configuration, layout, sources, routes } = loaded ?? {}
  const { problems, result: draft } = collect(report => {
    ofLoading.forEach(report)
    return sources && layout && compileAndCompare(sources, layout, options, report)
  })
  const diagnostics = judge(
    aboutCopies(withRoutes(problems, routes), remotes, draft?.pipeline),
    configuration?.rules,
    strict
  )
  // What is in error is left out so that the rest can be checked. It must never be left out in silence.
  const isPartial = !draft?.pipeline.sources.isComplete || draft.pipeline.jobs.some(isBroken)
  if (isPartial && !remotes.isWaiting && !hasErrors(diagnostics))
    throw new Error('a part of the sources was dropped with no error')
  return { diagnostics, draft }
}
