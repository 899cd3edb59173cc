import { judge } from '../../core/diagnostics/diagnostic.js'
import { attempt, noting, type Report } from '../../core/diagnostics/problem.js'
import { uniqueBy } from '../../core/text/collections.js'
import { findConfigurations } from '../find/find-configurations.js'
import { localSources, type Layout } from '../find/layout.js'
import type { Request } from '../find/request.js'
import { buildAll } from './build.js'
import { commonRules, withDiagnostics, type Outcome } from './outcome.js'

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
