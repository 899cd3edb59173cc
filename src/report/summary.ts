import { isStale } from '../core/changes/existing.js'
import { hasErrors } from '../core/diagnostics/diagnostic.js'
import { COMMAND, NPX_COMMAND } from '../core/text/product.js'
import { isStaleCopy } from '../workspace/plan/plan-copies.js'
import type { Plan, PlannedWorkflow } from '../workspace/plan/plan.js'
import { changeReport, leadInOf } from './change-report.js'
import { copyCommand, copyDiff, copyVerdict } from './copies.js'
import { tally } from './diagnostics.js'
import { unifiedDiff } from './diff.js'
import { diagnosticsText } from './folding.js'
import { code, fenced, fitted, markdownOf, paragraph, type Block } from './markdown.js'
import type { PlanView } from './plan-view.js'
import { changeBlocks, fileBlocks, graphBlock } from './review.js'
import { absorbCommandFor, mendCommand, verdictPhrase } from './verdict.js'

/** The runner drops a summary of more than 1 MiB whole. */
export const MAX_SUMMARY_BYTES = 1_000_000

function workflowBlocks(planned: PlannedWorkflow, plan: Plan, { isWritten, server }: PlanView): Block[] {
  const mend = [
    paragraph('If the sources are right, run this in the repository root and commit the result:'),
    fenced(
      'sh',
      `${mendCommand(planned)}\n# Or, with nothing installed:\n${mendCommand(planned, undefined, NPX_COMMAND)}`
    ),
    ...(absorbCommandFor(planned)
      ? [paragraph(`If the workflow is right, run ${code(absorbCommandFor(planned))}.`)]
      : [])
  ]
  const isChanged = isStale(planned.existing)
  return [
    paragraph(`### ${markdownOf(verdictPhrase(planned, isWritten))}`),
    ...(isChanged && !isWritten ? leadInOf(changeReport(planned)).map(text => paragraph(text)) : []),
    ...changeBlocks(planned, plan, server),
    ...(isChanged && !isWritten ? mend : []),
    ...(isChanged ? [fenced('diff', unifiedDiff(planned).join('\n'), 'Diff')] : []),
    graphBlock(planned)
  ]
}

/** @param lead What became of the pull request, as Markdown. */
export function jobSummary(plan: Plan, view: PlanView, lead?: string): string {
  const { diagnostics, workflows } = plan
  const problems = [
    paragraph(`### ${hasErrors(diagnostics) ? 'Failed with ' : ''}${tally(diagnostics)}`),
    fenced('text', diagnosticsText(diagnostics, 'action'))
  ]
  const blocks = [
    paragraph(`## ${COMMAND}`),
    ...(lead ? [paragraph(lead)] : []),
    ...(diagnostics.length > 0 ? problems : []),
    ...fileBlocks(plan, view.server),
    ...plan.copies
      .filter(copy => !view.isWritten && isStaleCopy(copy))
      .flatMap(copy => [
        paragraph(`### ${markdownOf(copyVerdict(copy))}`),
        paragraph(`If the library's file is right, run ${code(copyCommand(copy))} and commit the result.`),
        fenced('diff', copyDiff(copy).join('\n'), 'Diff')
      ]),
    ...workflows
      .toSorted((a, b) => Number(isStale(b.existing)) - Number(isStale(a.existing)))
      .flatMap(planned => workflowBlocks(planned, plan, view))
  ]
  return fitted(blocks, MAX_SUMMARY_BYTES)
}
