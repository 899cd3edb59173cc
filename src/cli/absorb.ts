import { hasErrors, judge } from '../core/diagnostics/diagnostic.js'
import { COMMAND } from '../core/text/product.js'
import { listOf, oneLine } from '../core/text/text.js'
import { diffBetween, paintedDiff } from '../report/diff.js'
import type { Paint } from '../report/paint.js'
import { writeAll } from '../workspace/files/write.js'
import { absorb } from '../workspace/operations/absorb/absorb.js'
import { uncommittedProblems } from '../workspace/operations/absorb/edited-sources.js'
import type { PlanOptions } from '../workspace/plan/options.js'
import { withDiagnostics, type Plan } from '../workspace/plan/plan.js'
import type { Arguments } from './arguments.js'
import type { View } from './terminal.js'

export async function absorbCommand(args: Arguments, options: PlanOptions): Promise<[Plan, View]> {
  const absorbed = absorb(options)
  const { changes } = absorbed
  const isDryRun = args.has('dry-run')
  const problems = isDryRun || options.force ? [] : await uncommittedProblems(absorbed, options)
  const plan = withDiagnostics(absorbed.plan, judge(problems))
  if (!isDryRun && !hasErrors(plan.diagnostics)) writeAll(plan.files)

  const files = changes.map(({ place: { path }, before, file }) => ({
    path,
    diff: diffBetween(path, before, file.text)
  }))
  const missing = plan.workflows.filter(({ existing }) => existing.state === 'missing')
  const names = listOf(files.map(({ path }) => oneLine(path)))
  const text = (paint: Paint): string =>
    [
      ...files.flatMap(({ diff }) => [...paintedDiff(diff, paint), '']),
      ...missing.map(
        ({ output }) =>
          `${oneLine(output.path)} does not exist, so it has no edits; ${COMMAND} generate writes it.`
      ),
      files.length === 0
        ? 'There is nothing to absorb. An edit that changes only comments or layout is not absorbed, and the next generate undoes it.'
        : isDryRun
          ? `Would change ${names}.`
          : `Changed ${names}. Commit the change together with the workflow.`,
      ''
    ].join('\n')
  const json = (): object => ({
    files: files.map(({ path, diff }) => ({ path, written: !isDryRun, diff: `${diff.join('\n')}\n` }))
  })
  return [{ ...plan, files: [] }, { whole: { text, json } }]
}
