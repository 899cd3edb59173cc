import { isStale } from '../core/changes/existing.js'
import { hasErrors } from '../core/diagnostics/diagnostic.js'
import { COMMAND, NPX_COMMAND } from '../core/text/product.js'
import type { Built } from '../workspace/operations/build.js'
import type { Outcome } from '../workspace/operations/outcome.js'
import { diagnosticText, tally } from './diagnostics.js'
import { unifiedDiff } from './diff.js'
import { code, fenced, fitted, markdownOf, paragraph, type Block } from './markdown.js'
import { changeBlocks, graphBlock, prunedBlocks } from './review.js'
import { absorbCommandFor, mendCommand, verdictPhrase } from './verdict.js'

/** The runner drops a summary of more than 1 MiB whole. */
const MAX_BYTES = 1_000_000

function workflowBlocks(built: Built, isWritten: boolean): Block[] {
  const mend = [
    paragraph('If the sources are right, run this in the repository root and commit the result:'),
    fenced(
      'sh',
      `${mendCommand(built)}\n# Or, with nothing installed:\n${mendCommand(built, undefined, NPX_COMMAND)}`
    ),
    ...(absorbCommandFor(built)
      ? [paragraph(`If the workflow is right, run ${code(absorbCommandFor(built))}.`)]
      : [])
  ]
  const isChanged = isStale(built.existing)
  return [
    paragraph(`### ${markdownOf(verdictPhrase(built, isWritten))}`),
    ...changeBlocks(built),
    ...(isChanged && !isWritten ? mend : []),
    ...(isChanged ? [fenced('diff', unifiedDiff(built).join('\n'), 'Diff')] : []),
    graphBlock(built)
  ]
}

/** @param lead What became of the pull request, as Markdown. */
export function jobSummary({ diagnostics, workflows, pruned, isWritten }: Outcome, lead?: string): string {
  const problems = [
    paragraph(`### ${hasErrors(diagnostics) ? 'Failed with ' : ''}${tally(diagnostics)}`),
    fenced('text', diagnostics.map(one => diagnosticText(one)).join('\n'))
  ]
  const blocks = [
    paragraph(`## ${COMMAND}`),
    ...(lead ? [paragraph(lead)] : []),
    ...(diagnostics.length > 0 ? problems : []),
    ...prunedBlocks(pruned),
    ...workflows.flatMap(built => workflowBlocks(built, isWritten))
  ]
  return fitted(blocks, MAX_BYTES)
}
