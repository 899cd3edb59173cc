import { isStale } from '../core/changes/existing.js'
import { phraseText } from '../core/text/phrase.js'
import { NPX_COMMAND } from '../core/text/product.js'
import { oneLine } from '../core/text/text.js'
import type { Built } from '../workspace/operations/build.js'
import type { Outcome } from '../workspace/operations/operations.js'
import { changeLines } from './change-report.js'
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

/** What `generate` and `update` print about one workflow. Of a new one, all is a change, so they list none. */
export function writtenText(built: Built, paint: Paint = noColour, isWritten = true): string {
  const [removed, wrote] = isWritten ? ['Removed', 'Wrote'] : ['Would remove', 'Would write']
  const stored = built.stored.map(
    ({ place, content }) => `${content === undefined ? removed : wrote} ${oneLine(place.path)}.`
  )
  return [
    ...stored,
    verdict(built, isWritten),
    ...(built.existing.workflow ? changeLines(built, paint) : built.notes.map(note => phraseText(note))),
    ''
  ].join('\n')
}

export const prunedText = ({ pruned }: Outcome): string =>
  pruned.map(({ place }) => `Removed ${oneLine(place.path)}, which nothing gives any more.\n`).join('')

/** What `check` prints about one workflow. */
export const checkedText = (built: Built, folder?: string, paint: Paint = noColour): string =>
  isStale(built.existing)
    ? driftText(built, folder, paint)
    : [verdict(built, false), ...changeLines(built, paint), ''].join('\n')
