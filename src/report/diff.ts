import { structuredPatch } from 'diff'
import { memoized } from '../core/text/collections.js'
import { oneLine, plural } from '../core/text/text.js'
import type { Built } from '../workspace/operations/build.js'

/** A diff takes time in proportion to the square of this, and no one reads a longer one. */
const MAX_CHANGED_LINES = 2000

/** A unified diff from the file on disk to the workflow that the sources give. */
function diffOf({ output, existing, text }: Built): readonly string[] {
  const path = oneLine(output.path)
  const head = [existing.state === 'missing' ? '--- /dev/null' : `--- a/${path}`, `+++ b/${path}`]
  const patch = structuredPatch('', '', existing.text, text, '', '', {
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
export const unifiedDiff = memoized(diffOf)
