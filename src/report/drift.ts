import { isStale } from '../core/changes/existing.js'
import { phraseText } from '../core/text/phrase.js'
import { NPX_COMMAND } from '../core/text/product.js'
import { oneLine } from '../core/text/text.js'
import type { FileChange } from '../workspace/files/write.js'
import { fileNewsOf, movesOf } from '../workspace/plan/changes.js'
import { removalsIn, type Plan, type PlannedWorkflow } from '../workspace/plan/plan.js'
import { changeLines, changeReport, linkOf, type ChangeReport } from './change-report.js'
import { paintedDiff, sourceDiff, unifiedDiff } from './diff.js'
import { noColour, type Paint } from './paint.js'
import { storedBeside, type PlanView } from './plan-view.js'
import { absorbCommandFor, mendCommand, verdict } from './verdict.js'

/** What a failed check prints about one workflow. */
function driftText(planned: PlannedWorkflow, { folder, server }: PlanView, paint: Paint): string {
  return [
    paint('bold', verdict(planned, false)),
    ...changeLines(changeReport(planned), server, paint),
    '',
    ...paintedDiff(unifiedDiff(planned), paint),
    '',
    ...(planned.existing.isHandWritten
      ? ['It was written by hand, so first see that the sources have all that you need of it.']
      : []),
    `If the sources are right, run this${folder === undefined ? ' in the repository root' : ''} and commit the result:`,
    `  ${mendCommand(planned, folder)}`,
    'Or, with nothing installed:',
    `  ${mendCommand(planned, folder, NPX_COMMAND)}`,
    ...(absorbCommandFor(planned, folder)
      ? [
          'If the workflow is right, take its edits into the sources:',
          `  ${absorbCommandFor(planned, folder)}`
        ]
      : []),
    ''
  ].join('\n')
}

function fileLine({ place, content }: FileChange, isWritten: boolean): string {
  const [removed, wrote] = isWritten ? ['Removed', 'Wrote'] : ['Would remove', 'Would write']
  return `${content === undefined ? removed : wrote} ${oneLine(place.path)}.`
}

/** What `generate` and `update` print about one workflow. Of a new one, all is a change, so they list none. */
function oneWrittenText(planned: PlannedWorkflow, { isWritten, server }: PlanView, paint: Paint): string[] {
  const ownReport = ({ changes, notes }: ChangeReport): ChangeReport => ({
    changes: changes.filter(({ ofRepository }) => !(ofRepository && planned.owner.manifest)),
    notes
  })
  const lines = planned.baseline.existing.workflow
    ? changeLines(ownReport(changeReport(planned)), server, paint)
    : []
  return [
    isWritten || planned.existing.state === 'same'
      ? verdict(planned, isWritten)
      : fileLine({ place: planned.output, content: planned.text }, isWritten),
    ...lines,
    ...(lines.length > 0 ? [''] : [])
  ]
}

/** What `generate` and `update` print. What holds for all of a manifest's workflows comes once, at the end. */
export function writtenText(plan: Plan, view: PlanView, paint: Paint = noColour): string {
  const { workflows, notes } = plan
  const moves = workflows
    .filter(({ owner }) => owner.manifest)
    .flatMap(movesOf)
    .flatMap(change => {
      const link = linkOf(change, view.server)
      return change.ofRepository
        ? `${phraseText(change.ofRepository)}${link ? paint('dim', ` (${link})`) : ''}.`
        : []
    })
  const closing = [...new Set(moves), ...notes.map(({ text }) => phraseText(text))]
  const newCopies = { changes: fileNewsOf(plan).filter(({ kind }) => kind === 'file-added'), notes: [] }
  const storedLines = (host: PlannedWorkflow | undefined): string[] =>
    storedBeside(plan, host).flatMap(file => [
      fileLine(file, view.isWritten),
      ...(file.texts ? [...paintedDiff(sourceDiff(file), paint), ''] : [])
    ])
  const each = [
    ...storedLines(undefined),
    ...workflows.flatMap(planned => [...storedLines(planned), ...oneWrittenText(planned, view, paint)]),
    ...plan.files.flatMap(file =>
      file.kind === 'copy' && file.content ? fileLine(file, view.isWritten) : []
    ),
    ...changeLines(newCopies, view.server, paint)
  ]
    .join('\n')
    .trimEnd()
  return [each, closing.join('\n')].flatMap(part => (part ? `${part}\n` : [])).join('\n')
}

export const prunedText = (plan: Plan): string =>
  removalsIn(plan)
    .map(({ place }) => `Removed ${oneLine(place.path)}, which nothing gives any more.\n`)
    .join('')

/** What `check` prints about one workflow. */
export const checkedText = (planned: PlannedWorkflow, view: PlanView, paint: Paint = noColour): string =>
  isStale(planned.existing)
    ? driftText(planned, view, paint)
    : [verdict(planned, false), ...changeLines(changeReport(planned), view.server, paint), ''].join('\n')
