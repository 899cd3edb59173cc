import type { Change } from '../core/changes/change.js'
import { isStale } from '../core/changes/existing.js'
import { phraseText } from '../core/text/phrase.js'
import { NPX_COMMAND } from '../core/text/product.js'
import { oneLine, plural } from '../core/text/text.js'
import type { FileChange } from '../workspace/files/write.js'
import { fileNewsOf, movesOf } from '../workspace/plan/changes.js'
import { removalsIn, type Plan, type PlannedWorkflow } from '../workspace/plan/plan.js'
import { changeLines, changeReport, leadInOf, linkOf, type ChangeReport } from './change-report.js'
import { copyDiff } from './copies.js'
import { paintedDiff, sourceDiff, unifiedDiff } from './diff.js'
import { noColour, type Paint } from './paint.js'
import { storedBeside, type PlanView } from './plan-view.js'
import { absorbCommandFor, mendCommand, verdict } from './verdict.js'

/** What a failed check prints about one workflow. */
function driftText(planned: PlannedWorkflow, { folder, server }: PlanView, paint: Paint): string {
  return [
    paint('bold', verdict(planned, false)),
    ...leadInOf(changeReport(planned)),
    ...changeLines(changeReport(planned), server, paint),
    '',
    ...paintedDiff(unifiedDiff(planned), paint),
    '',
    ...(planned.existing.isHandWritten
      ? [
          'This file was written by hand, so first make sure that the sources have everything that you need from it.'
        ]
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

/** With more workflows than this that are up to date, one line counts them, so that the others stand out. */
const MOST_NAMED = 3

/**
 * The workflows that get lines of their own, and a line that counts the rest.
 * @param isQuiet Whether all there is to say of a workflow is that it is up to date.
 */
function withoutQuiet(
  workflows: readonly PlannedWorkflow[],
  isQuiet: (planned: PlannedWorkflow) => boolean
): { shown: ReadonlySet<PlannedWorkflow>; count: string[] } {
  const shown = workflows.filter(planned => !isQuiet(planned))
  const quiet = workflows.length - shown.length
  if (quiet <= MOST_NAMED) return { shown: new Set(workflows), count: [] }
  const subject = shown.length > 0 ? plural(quiet, 'other workflow') : `All ${plural(quiet, 'workflow')}`
  return { shown: new Set(shown), count: [`${subject} are up to date.`] }
}

function fileLine({ place, content }: FileChange, isWritten: boolean): string {
  const [removed, wrote] = isWritten ? ['Removed', 'Wrote'] : ['Would remove', 'Would write']
  return `${content === undefined ? removed : wrote} ${oneLine(place.path)}.`
}

/** What `generate` and `update` print about one workflow. Of a new one, all is a change, so they list none. */
function oneWrittenText(
  planned: PlannedWorkflow,
  { isWritten, server, showsDiff }: PlanView,
  paint: Paint
): string[] {
  const ownReport = ({ changes, notes }: ChangeReport): ChangeReport => ({
    changes: changes.filter(({ ofRepository }) => !(ofRepository && planned.owner.manifest)),
    notes
  })
  const lines = planned.baseline.existing.workflow
    ? changeLines(ownReport(changeReport(planned)), server, paint)
    : []
  const diff = showsDiff && planned.existing.state !== 'same' ? paintedDiff(unifiedDiff(planned), paint) : []
  return [
    isWritten || planned.existing.state === 'same'
      ? verdict(planned, isWritten)
      : fileLine({ place: planned.output, content: planned.text }, isWritten),
    ...lines,
    ...(lines.length > 0 ? [''] : []),
    ...(diff.length > 0 ? [...diff, ''] : [])
  ]
}

/** What `generate` and `update` print. What holds for all of a manifest's workflows comes once, at the end. */
export function writtenText(plan: Plan, view: PlanView, paint: Paint = noColour): string {
  const { workflows, notes } = plan
  const all = workflows.filter(({ owner }) => owner.manifest).flatMap(movesOf)
  // Where a library moves, there is no need to say of its new files that they are at the new commit.
  const repositoryOf = ({ ofRepository = [] }: Change): string => phraseText(ofRepository.slice(0, 2))
  const moved = new Set(all.filter(({ comparePath }) => comparePath).map(repositoryOf))
  const moves = all
    .filter(change => change.comparePath ?? !moved.has(repositoryOf(change)))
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
  const texts = new Map(workflows.map(planned => [planned, oneWrittenText(planned, view, paint)]))
  const { shown, count } = withoutQuiet(
    workflows,
    planned => planned.existing.state === 'same' && texts.get(planned)?.length === 1
  )
  const copyLines = (file: FileChange): string[] => {
    const copy = view.showsDiff ? plan.copies.find(({ place }) => place.real === file.place.real) : undefined
    return [fileLine(file, view.isWritten), ...(copy ? [...paintedDiff(copyDiff(copy), paint), ''] : [])]
  }
  const each = [
    ...storedLines(undefined),
    ...[...texts].flatMap(([planned, lines]) => [
      ...storedLines(planned),
      ...(shown.has(planned) ? lines : [])
    ]),
    ...count,
    ...plan.files.flatMap(file => (file.kind === 'copy' && file.content ? copyLines(file) : [])),
    ...changeLines(newCopies, view.server, paint)
  ]
    .join('\n')
    .trimEnd()
  return [each, closing.join('\n')].flatMap(part => (part ? `${part}\n` : [])).join('\n')
}

export const prunedText = (plan: Plan): string =>
  removalsIn(plan)
    .map(({ place }) => `Removed ${oneLine(place.path)}, which the sources no longer produce.\n`)
    .join('')

/** What `check` prints about the workflows. */
export function checkedText({ workflows }: Plan, view: PlanView, paint: Paint = noColour): string {
  const remarksOn = (planned: PlannedWorkflow): string[] =>
    changeLines(changeReport(planned), view.server, paint)
  const { shown, count } = withoutQuiet(
    workflows,
    planned => !isStale(planned.existing) && remarksOn(planned).length === 0
  )
  return [
    ...[...shown].map(planned =>
      isStale(planned.existing)
        ? driftText(planned, view, paint)
        : [verdict(planned, false), ...remarksOn(planned), ''].join('\n')
    ),
    ...count.map(line => `${shown.size > 0 ? '\n' : ''}${line}\n`)
  ].join('')
}
