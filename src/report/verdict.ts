import { undoneRefsIn } from '../core/changes/actions.js'
import { isStale } from '../core/changes/existing.js'
import { phrase, phraseText, type Phrase } from '../core/text/phrase.js'
import { COMMAND } from '../core/text/product.js'
import { oneLine, plural } from '../core/text/text.js'
import { argumentsOf } from '../workspace/find/command.js'
import { comparisonFor } from '../workspace/plan/changes.js'
import type { PlannedWorkflow } from '../workspace/plan/plan.js'

/** One sentence on a workflow's state, or on what was done to it. */
export function verdictPhrase(
  { output: { path }, existing, pipeline, presetKey }: PlannedWorkflow,
  isWritten: boolean
): Phrase {
  if (isWritten && existing.state !== 'same') {
    const note = isStale(existing)
      ? `${presetKey && existing.state === 'missing' ? 'new from the preset, ' : ''}${plural(pipeline.jobs.length, 'job')}`
      : existing.state === 'outdated'
        ? 'in the form of this release'
        : 'it means the same as before'
    return phrase`Wrote ${path} (${[note]}).`
  }
  if (!isStale(existing)) return phrase`${path} is up to date.`
  if (existing.state === 'missing') return phrase`${path} is stale: it does not exist.`
  if (existing.fault !== undefined) return phrase`${path} is stale: it cannot be read (${existing.fault}).`
  return phrase`${path} is stale: it differs from what its sources produce.`
}

export const verdict = (planned: PlannedWorkflow, isWritten: boolean): string =>
  phraseText(verdictPhrase(planned, isWritten), oneLine)

/** The command that mends a stale workflow, when typed in `folder`, or else in the repository root. */
export function mendCommand(
  { invocation, layout, existing }: PlannedWorkflow,
  folder?: string,
  program = COMMAND
): string {
  const force = existing.isHandWritten ? ' --force' : ''
  return oneLine(`${program} generate ${argumentsOf(invocation, layout.root, folder)}${force}`)
}

/**
 * The command that takes a stale workflow's edits into its sources. There is none without a workflow to take them from,
 * or if an action was raised in a locked job, since `absorb` then refuses the whole workflow.
 */
export function absorbCommandFor(planned: PlannedWorkflow, folder?: string): string {
  const { invocation, layout, existing, pipeline } = planned
  const canAbsorb =
    existing.state === 'different' &&
    !undoneRefsIn(comparisonFor(planned), pipeline).some(({ remedy }) => remedy === 'library')
  return canAbsorb ? oneLine(`${COMMAND} absorb ${argumentsOf(invocation, layout.root, folder)}`) : ''
}
