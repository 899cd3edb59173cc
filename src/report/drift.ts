import { NPX_COMMAND } from '../core/product.js'
import type { Built } from '../workspace/build.js'
import { changeLines } from './change-report.js'
import { unifiedDiff } from './diff.js'
import { noColour, type Colour, type Paint } from './paint.js'
import { mendCommand, verdict } from './verdict.js'

const DIFF_COLOURS: Readonly<Record<string, Colour>> = { '+': 'green', '-': 'red', '@': 'cyan' }

/** What a failed check prints about one workflow. Commands are for `folder`, or else the repository root. */
export function driftText(built: Built, folder?: string, paint: Paint = noColour): string {
  const diff = unifiedDiff(built).map(line => {
    const colour = DIFF_COLOURS[line.charAt(0)]
    return colour ? paint(colour, line) : line
  })
  return [
    paint('bold', verdict(built, false)),
    ...changeLines(built, paint),
    '',
    ...diff,
    '',
    ...(built.existing.isHandWritten
      ? ['It was written by hand, so first move what you need of it to the sources.']
      : []),
    `To mend it, run this${folder === undefined ? ' in the repository root' : ''} and commit the result:`,
    `  ${mendCommand(built, folder)}`,
    'Or, with nothing installed:',
    `  ${mendCommand(built, folder, NPX_COMMAND)}`,
    ''
  ].join('\n')
}

/** What `generate` prints about one workflow. Of a new one, all is a change, so it lists none. */
export const writtenText = (built: Built, paint: Paint = noColour): string =>
  [verdict(built, true), ...(built.existing.workflow ? changeLines(built, paint) : []), ''].join('\n')
