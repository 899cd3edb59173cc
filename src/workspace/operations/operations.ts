import { downgradesIn } from '../../core/changes/actions.js'
import { comparisonOf } from '../../core/changes/changes.js'
import { isStale, outdatedProblem } from '../../core/changes/existing.js'
import { hasErrors, inOrder, judge, type Diagnostic, type Rules } from '../../core/diagnostics/diagnostic.js'
import { attempt, noting, type Problem, type Report } from '../../core/diagnostics/problem.js'
import { uniqueBy } from '../../core/text/collections.js'
import { MARKER } from '../../core/text/product.js'
import { writeAll, type FileChange } from '../files/write.js'
import { generateCommand, invocationIn } from '../find/command.js'
import type { Dead } from '../find/dead-workflows.js'
import { findConfigurations } from '../find/find-configurations.js'
import { localSources, type Layout } from '../find/layout.js'
import { outputsOf } from '../find/outputs.js'
import { switchName, type Request } from '../find/request.js'
import { buildAll, type Built } from './build.js'

export interface Outcome {
  readonly diagnostics: readonly Diagnostic[]
  /** Empty after any error: one broken configuration stops them all. */
  readonly workflows: readonly Built[]
  /** Under `prune`, the workflows that writing deletes. */
  readonly pruned: readonly Dead[]
  /** During `update`: the changes that are no workflow's, as when a manifest lists none. */
  readonly stored: readonly FileChange[]
  /** Whether the workflows on disk are now these. */
  readonly isWritten: boolean
}

export const failedWith = (diagnostics: readonly Diagnostic[]): Outcome => ({
  diagnostics,
  workflows: [],
  pruned: [],
  stored: [],
  isWritten: false
})

/** The first configuration's decide the level of what belongs to none. */
export const commonRules = ([first]: readonly Built[]): Rules | undefined =>
  first?.pipeline.sources.configuration.rules

function checkOutputs(layouts: readonly Layout[], report: Report): void {
  const outputs = layouts.flatMap(({ output, configuration }) =>
    output ? [{ ...output, configuration }] : []
  )
  // Case is ignored, as it is on the file systems of Windows and macOS.
  uniqueBy(
    outputs,
    ({ real }) => real.toLowerCase(),
    (repeat, first) => {
      report({
        code: 'output-conflict',
        at: repeat.namedAt ?? repeat.configuration.path,
        message:
          first.configuration === repeat.configuration
            ? `${first.path} and ${repeat.path} are one file where case is ignored`
            : `${first.configuration.path} and ${repeat.configuration.path} both write ${repeat.path}`,
        related: first.namedAt && [{ at: first.namedAt, message: 'the other output' }],
        hint:
          first.configuration === repeat.configuration ? 'rename one' : 'give each workflow a file of its own'
      })
    }
  )
  const sources = new Set(layouts.flatMap(localSources).map(({ real }) => real))
  for (const { real, path, namedAt } of outputs)
    if (sources.has(real))
      report({
        code: 'output-conflict',
        at: namedAt,
        message: `the output ${path} is one of the sources`,
        hint: 'write the workflow to a file of its own, under .github/workflows'
      })
}

export function withDiagnostics(outcome: Outcome, more: readonly Diagnostic[]): Outcome {
  const diagnostics = inOrder([...outcome.diagnostics, ...more])
  return hasErrors(diagnostics) ? failedWith(diagnostics) : { ...outcome, diagnostics }
}

/** Assembles every workflow, and compares each with its file. It writes nothing. */
export function assembleAll(request: Request): Outcome {
  const { problems, note: report } = noting()
  const found = attempt(report, () => findConfigurations(request, report)) ?? []
  if (found.length === 0 && problems.length === 0)
    report({ code: 'no-match', message: 'every configuration is excluded', hint: 'name at least one' })

  const { attempts, dead } = buildAll(found, request)
  // The last configuration may be gone with the rest.
  if (request.prune && dead.length > 0 && request.conf.length === 0 && problems[0]?.code === 'no-match')
    problems.length = 0
  for (const { problem } of request.prune ? [] : dead) report(problem)
  checkOutputs(
    attempts.flatMap(({ layouts }) => layouts),
    report
  )
  const diagnostics = attempts.flatMap(one => one.diagnostics)
  const workflows = attempts.flatMap(one => one.workflows)
  const stored = attempts.flatMap(one => one.stored)
  return withDiagnostics(
    { diagnostics, workflows, pruned: request.prune ? dead : [], stored, isWritten: false },
    judge(problems, commonRules(workflows), request.strict)
  )
}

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

/** Adds what is worth a warning only when the existing workflows are to stay. */
export const asCheck = (outcome: Outcome, request: Request): Outcome =>
  withWarnings(outcome, request, built => {
    const { existing, invocation, layout, output } = built
    return existing.state === 'outdated'
      ? [outdatedProblem(existing, built, output.path, generateCommand(invocation, layout.root))]
      : []
  })

const withWarnings = (
  outcome: Outcome,
  { strict }: Request,
  problemsOfOne: (built: Built) => Problem[]
): Outcome =>
  withDiagnostics(
    outcome,
    outcome.workflows.flatMap(built =>
      judge(problemsOfOne(built), built.pipeline.sources.configuration.rules, strict)
    )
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
