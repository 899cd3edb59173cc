import { structuredPatch } from 'diff'
import { memoized } from '../core/text/collections.js'
import { oneLine, plural } from '../core/text/text.js'
import type { PlannedFile, PlannedWorkflow } from '../workspace/plan/plan.js'
import type { Colour, Paint } from './paint.js'

/** A diff takes time in proportion to the square of this, and no one reads a longer one. */
const MAX_CHANGED_LINES = 2000

/** A unified diff. A file that is new has no text before. */
export function diffBetween(name: string, before: string | undefined, text: string): readonly string[] {
  const path = oneLine(name)
  const head = [before === undefined ? '--- /dev/null' : `--- a/${path}`, `+++ b/${path}`]
  const patch = structuredPatch('', '', before ?? '', text, '', '', {
    context: 3,
    maxEditLength: MAX_CHANGED_LINES
  })
  if (!patch)
    return [...head, `(The diff is left out: more than ${plural(MAX_CHANGED_LINES, 'line')} differ.)`]

  const range = (start: number, lines: number): string => `${lines === 0 ? start - 1 : start},${lines}`
  return [
    ...head,
    ...patch.hunks.flatMap(hunk => [
      `@@ -${range(hunk.oldStart, hunk.oldLines)} +${range(hunk.newStart, hunk.newLines)} @@`,
      ...hunk.lines.map(oneLine)
    ])
  ]
}

/** A failed check shows it in the log and again in the summary. */
export const unifiedDiff = memoized(({ output, existing, text }: PlannedWorkflow) =>
  diffBetween(output.path, existing.state === 'missing' ? undefined : existing.text, text)
)

const DIFF_COLOURS: Readonly<Record<string, Colour>> = { '+': 'green', '-': 'red', '@': 'cyan' }

export const paintedDiff = (lines: readonly string[], paint: Paint): string[] =>
  lines.map(line => {
    const colour = DIFF_COLOURS[line.charAt(0)]
    return colour ? paint(colour, line) : line
  })

/** The diff of a source that `--fix` or `--to` edits. */
export const sourceDiff = ({ place, texts }: PlannedFile): readonly string[] =>
  texts ? diffBetween(place.path, ...texts) : []
