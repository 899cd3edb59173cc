import { isStale } from '../core/compare/existing.js'
import { COMMAND } from '../core/product.js'
import { oneLine, plural } from '../core/text.js'
import type { Built } from '../workspace/build.js'
import { argumentsOf } from '../workspace/command.js'

/** One sentence on a workflow's state, or on what was done to it. */
export function verdict({ output, existing, pipeline }: Built, isWritten: boolean): string {
  const path = oneLine(output.path)
  if (isWritten && existing.state !== 'same') {
    const note = isStale(existing) ? plural(pipeline.jobs.length, 'job') : 'it means the same as before'
    return `Wrote ${path} (${note}).`
  }
  if (!isStale(existing)) return `${path} is up to date.`
  if (existing.state === 'missing') return `${path} is stale: it does not exist.`
  if (existing.fault !== undefined) return `${path} is stale: it cannot be read (${oneLine(existing.fault)}).`
  return `${path} is stale: it differs from what its sources give.`
}

/** The command that mends a stale workflow, when typed in `folder`, or else in the repository root. */
export function mendCommand(
  { invocation, layout, existing }: Built,
  folder?: string,
  program = COMMAND
): string {
  const force = existing.isHandWritten ? ' --force' : ''
  return oneLine(`${program} generate ${argumentsOf(invocation, layout.root, folder)}${force}`)
}
