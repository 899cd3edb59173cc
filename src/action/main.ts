import * as core from '@actions/core'
import { isStale } from '../core/compare/existing.js'
import { hasErrors } from '../core/diagnostics/diagnostic.js'
import { NPX_COMMAND } from '../core/product.js'
import { diagnosticText } from '../report/diagnostics.js'
import { driftText } from '../report/drift.js'
import { mendCommand, verdict } from '../report/verdict.js'
import type { Built } from '../workspace/build.js'
import { failure } from '../workspace/failure.js'
import { check, generate, type Outcome } from '../workspace/operations.js'
import { readMode, readRequest } from './inputs.js'
import { annotate, annotationOf, log, type Annotation } from './log.js'

const staleAnnotation = (built: Built): Annotation => ({
  level: 'error',
  title: 'Stale workflow',
  file: built.output.path,
  message: [
    verdict(built, false),
    `Run: ${mendCommand(built)}`,
    `Or, with nothing installed: ${mendCommand(built, undefined, NPX_COMMAND)}`
  ].join('\n')
})

function present({ diagnostics, workflows, isWritten }: Outcome): number {
  const stale = workflows.filter(({ existing }) => isStale(existing))
  const failing = isWritten ? [] : stale
  log(diagnostics.map(one => diagnosticText(one)).join('\n'))
  log(
    workflows
      .map(built => (failing.includes(built) ? driftText(built) : verdict(built, isWritten)))
      .join('\n')
  )
  annotate([...failing.map(staleAnnotation), ...diagnostics.map(annotationOf)])
  if (hasErrors(diagnostics)) return core.ExitCode.Failure

  core.setOutput('changed', stale.length > 0)
  core.setOutput('path', workflows.map(({ output }) => output.path).join('\n'))
  return failing.length > 0 ? core.ExitCode.Failure : core.ExitCode.Success
}

/** Runs the Action and gives its exit status. */
export function main(): number {
  try {
    const operation = readMode() === 'check' ? check : generate
    return present(operation(readRequest()))
  } catch (error) {
    return present(failure(error))
  }
}
