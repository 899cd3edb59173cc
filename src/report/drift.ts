import { isStale } from '../core/changes/existing.js'
import { packageChanges } from '../core/changes/packages.js'
import { phraseText } from '../core/text/phrase.js'
import { NPX_COMMAND } from '../core/text/product.js'
import { oneLine } from '../core/text/text.js'
import type { FileChange } from '../workspace/files/write.js'
import type { Built } from '../workspace/operations/build.js'
import type { Outcome } from '../workspace/operations/outcome.js'
import { changeLines, changeReport, linkOf, type ChangeReport } from './change-report.js'
import { paintedDiff, unifiedDiff } from './diff.js'
import { noColour, type Paint } from './paint.js'
import { absorbCommandFor, mendCommand, verdict } from './verdict.js'

/** What a failed check prints about one workflow. Commands are for `folder`, or else the repository root. */
function driftText(built: Built, folder?: string, paint: Paint = noColour): string {
  return [
    paint('bold', verdict(built, false)),
    ...changeLines(built, paint),
    '',
    ...paintedDiff(unifiedDiff(built), paint),
    '',
    ...(built.existing.isHandWritten
      ? ['It was written by hand, so first see that the sources have all that you need of it.']
      : []),
    `If the sources are right, run this${folder === undefined ? ' in the repository root' : ''} and commit the result:`,
    `  ${mendCommand(built, folder)}`,
    'Or, with nothing installed:',
    `  ${mendCommand(built, folder, NPX_COMMAND)}`,
    ...(absorbCommandFor(built, folder)
      ? ['If the workflow is right, take its edits into the sources:', `  ${absorbCommandFor(built, folder)}`]
      : []),
    ''
  ].join('\n')
}

const isListed = ({ pipeline }: Built): boolean => pipeline.sources.configuration.isListed

function fileLine({ place, content }: FileChange, isWritten: boolean): string {
  const [removed, wrote] = isWritten ? ['Removed', 'Wrote'] : ['Would remove', 'Would write']
  return `${content === undefined ? removed : wrote} ${oneLine(place.path)}.`
}

/** What `generate` and `update` print about one workflow. Of a new one, all is a change, so they list none. */
function oneWrittenText(built: Built, paint: Paint, isWritten: boolean): string[] {
  const ownReport = ({ changes, notes }: ChangeReport): ChangeReport => ({
    changes: changes.filter(({ ofRepository }) => !(ofRepository && isListed(built))),
    notes: notes.filter(note => !built.notes.includes(note))
  })
  const lines = built.existing.workflow ? changeLines(built, paint, ownReport(changeReport(built))) : []
  return [
    ...built.stored.map(change => fileLine(change, isWritten)),
    isWritten || built.existing.state === 'same'
      ? verdict(built, isWritten)
      : fileLine({ place: built.output, content: built.text }, isWritten),
    ...lines,
    ...(lines.length > 0 ? [''] : [])
  ]
}

/** What `generate` and `update` print. What holds for all of a manifest's workflows comes once, at the end. */
export function writtenText({ workflows, stored, isWritten }: Outcome, paint: Paint = noColour): string {
  const moves = workflows.filter(isListed).flatMap(built =>
    packageChanges(built.provenance, built.locked).flatMap(change => {
      const link = linkOf(change, built)
      return change.ofRepository
        ? `${phraseText(change.ofRepository)}${link ? paint('dim', ` (${link})`) : ''}.`
        : []
    })
  )
  const closing = [
    ...new Set(moves),
    ...workflows.flatMap(({ notes }) => notes.map(note => phraseText(note)))
  ]
  const each = [
    ...stored.map(change => fileLine(change, isWritten)),
    ...workflows.flatMap(built => oneWrittenText(built, paint, isWritten))
  ]
    .join('\n')
    .trimEnd()
  return [each, closing.join('\n')].flatMap(part => (part ? `${part}\n` : [])).join('\n')
}

export const prunedText = ({ pruned }: Outcome): string =>
  pruned.map(({ place }) => `Removed ${oneLine(place.path)}, which nothing gives any more.\n`).join('')

/** What `check` prints about one workflow. */
export const checkedText = (built: Built, folder?: string, paint: Paint = noColour): string =>
  isStale(built.existing)
    ? driftText(built, folder, paint)
    : [verdict(built, false), ...changeLines(built, paint), ''].join('\n')
