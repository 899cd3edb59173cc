import { isStale } from '../core/changes/existing.js'
import { COMMAND, manualPage } from '../core/text/product.js'
import { changeReport } from '../report/change-report.js'
import { code, fitted, paragraph } from '../report/markdown.js'
import { changeBlocks, fileBlocks, graphBlock } from '../report/review.js'
import { fileNewsOf } from '../workspace/plan/changes.js'
import type { Plan } from '../workspace/plan/plan.js'
import type { Edit } from './edits.js'

/** GitHub takes 65,536 characters; this leaves room for the stamp. */
const MAX_BYTES = 65_000

export function bodyOf(plan: Plan, edits: readonly Edit[], server: string): string {
  const { workflows } = plan
  const stale = workflows.filter(({ existing }) => isStale(existing))
  const file = ({ path, before, after }: Edit): string =>
    `- ${code(path)}${after ? (before ? '' : ' (new)') : ' (removed)'}`
  const lead =
    stale.length + fileNewsOf(plan).length > 0
      ? 'This brings generated workflows in line with their sources.'
      : 'These files have changed; the workflows mean the same as before.'
  return fitted(
    [
      paragraph(lead),
      ...fileBlocks(plan, server),
      ...workflows
        .filter(planned => stale.includes(planned) || changeReport(planned).changes.length > 0)
        .flatMap(planned => [
          paragraph(`### ${code(planned.output.path)}`),
          ...changeBlocks(planned, plan, server),
          graphBlock(planned)
        ]),
      { head: '### Files\n', lines: edits.map(file) },
      paragraph(
        `[${COMMAND}](${manualPage('pull-requests.md')}) keeps this pull request up to date until someone else pushes to its branch. To decline it, close it and keep the branch.`
      )
    ],
    MAX_BYTES
  )
}
