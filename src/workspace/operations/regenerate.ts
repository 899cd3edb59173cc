import { downgradesIn } from '../../core/changes/actions.js'
import { comparisonOf } from '../../core/changes/changes.js'
import { isStale } from '../../core/changes/existing.js'
import { judge } from '../../core/diagnostics/diagnostic.js'
import { attempt, type Problem } from '../../core/diagnostics/problem.js'
import { MARKER } from '../../core/text/product.js'
import { writeAll } from '../files/write.js'
import { invocationIn } from '../find/command.js'
import { outputsOf } from '../find/outputs.js'
import { switchName, type Request } from '../find/request.js'
import type { Built } from './build.js'
import { withDiagnostics, withWarnings, type Outcome } from './outcome.js'

const handWritten = ({ output }: Built, request: Request): Problem => ({
  code: 'hand-written',
  at: output.path,
  message: `this file would be overwritten, but it was written by hand: no leading comment says "${MARKER}"`,
  hint: `if the sources have all that you need of it, as after init --from, overwrite it with ${switchName(request, 'force')}; else choose another "output"`
})

/** Adds what is worth a warning only when the existing workflows are about to be replaced. */
export const asRegeneration = (outcome: Outcome, request: Request): Outcome =>
  withWarnings(outcome, request, built =>
    built.existing.state === 'different'
      ? downgradesIn(comparisonOf(built.existing.workflow, built.workflow), built)
      : []
  )

function overwriteProblem(built: Built, request: Request): Problem | undefined {
  const { existing, output, layout } = built
  if (existing.isHandWritten) return handWritten(built, request)
  const other = isStale(existing) ? invocationIn(existing.text) : undefined
  if (
    !other ||
    other.conf === layout.configuration.path ||
    outputsOf(other, layout.root, request)?.includes(output.path) !== true
  )
    return undefined
  return {
    code: 'output-conflict',
    at: output.namedAt ?? layout.configuration.path,
    message: `${output.path} is the workflow of ${other.conf}, and would be overwritten`,
    hint: `give each configuration an "output" of its own, or overwrite it with ${switchName(request, 'force')}`
  }
}

/** Writes the workflows, locks and copies that differ from their files: all of them, or none. */
export function write(outcome: Outcome, request: Request): Outcome {
  const pending = outcome.workflows.filter(({ existing }) => existing.state !== 'same')
  const problems = request.force ? [] : pending.flatMap(built => overwriteProblem(built, request) ?? [])
  if (problems.length === 0)
    attempt(
      problem => problems.push(problem),
      () => {
        writeAll([
          ...outcome.stored,
          ...outcome.workflows.flatMap(built => built.stored),
          ...pending.map(({ output, text }) => ({ place: output, content: text })),
          ...outcome.pruned.map(({ place }) => ({ place, content: undefined }))
        ])
      }
    )
  return withDiagnostics({ ...outcome, isWritten: true }, judge(problems))
}

export const regenerate = (assembled: Outcome, request: Request): Outcome =>
  write(asRegeneration(assembled, request), request)
