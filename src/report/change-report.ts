import path from 'node:path'
import { undoneRefsIn } from '../core/changes/actions.js'
import { isRisky, jobsPhrase, type Change } from '../core/changes/change.js'
import { wasNameFirst } from '../core/changes/check-names.js'
import { isSameRecord, readRecord } from '../core/emit/ref-record.js'
import { groupsOf, memoized } from '../core/text/collections.js'
import { phrase, phraseText, type Phrase } from '../core/text/phrase.js'
import { placeOf } from '../core/text/source-file.js'
import { oneLine, withoutCredentials } from '../core/text/text.js'
import { ACTIONS_LOCK, ACTIONS_LOCK_COMMAND } from '../core/workflow/actions-lock.js'
import { exists } from '../workspace/files/disk.js'
import { changesOf, comparisonFor } from '../workspace/plan/changes.js'
import type { PlannedWorkflow } from '../workspace/plan/plan.js'
import type { Paint } from './paint.js'

/** What regenerating one workflow changes. The terminal, JSON and Markdown all show this. */
export interface ChangeReport {
  readonly changes: readonly Change[]
  /** What to do about them. */
  readonly notes: readonly Phrase[]
}

function reportOn(planned: PlannedWorkflow): ChangeReport {
  const { baseline, pipeline, layout, keeping } = planned
  const { existing } = baseline
  const [comparison, changes] = [comparisonFor(planned), changesOf(planned)]
  const has = (...kinds: string[]): boolean =>
    changes.some(({ kind }) => kind !== 'action-kept' && kinds.some(start => kind.startsWith(start)))
  const undone = undoneRefsIn(comparison, pipeline)
  const locked = [...new Set(undone.flatMap(({ job, remedy }) => (remedy === 'library' ? job : [])))]
  const record = keeping && readRecord(existing.text)
  const notes = [
    !!keeping &&
      !!existing.workflow &&
      !isSameRecord(keeping.record, record) &&
      phrase`For ${'keep_newer_actions'}, the workflow's header records the refs that the sources give the actions. Generating ${[record ? 'brings that record up to date' : 'adds that record, as is normal when the setting is new']}.`,
    has('check-') &&
      phrase`If branch protection or a ruleset requires a check by its old name, pull requests will wait for it for ever: update that setting when you merge this.`,
    has('check-renamed') &&
      !!comparison &&
      wasNameFirst(comparison, pipeline) &&
      phrase`The old names are in the Go tool's form. To keep them, add ${'job_names: name-first'} to ${layout.configuration.path}.`,
    undone.some(({ remedy }) => remedy === 'source') &&
      phrase`If a bot changed an action in the workflow, regenerating would undo it. To keep it, run absorb, or make the same change at the source line shown.`,
    undone.some(({ remedy }) => remedy === 'actions') &&
      phrase`If a bot changed an action in the workflow, regenerating would undo it, because the library sets that version. To keep the bot's version, run absorb, or name it under ${'actions'} in ${layout.configuration.path}.`,
    locked.length > 0 &&
      phrase`The library has locked ${jobsPhrase(locked)}, so ${'actions'} and ${'absorb'} cannot change an action there. If a bot changed one, make that change in the library, or undo the bot's edit.`,
    has('action-') &&
      exists(path.join(layout.root, ACTIONS_LOCK)) &&
      phrase`The actions change, so run ${ACTIONS_LOCK_COMMAND} too: a workflow that ${ACTIONS_LOCK} covers fails to start if the lock does not list one of its actions.`
  ]
  return { changes, notes: notes.filter(note => note !== false) }
}

export const changeReport = memoized(reportOn)

/** The changes under their headings, without an empty group. */
export const sectionsOf = ({ changes }: ChangeReport): { title: string; changes: Change[] }[] =>
  groupsOf(
    changes.filter(({ isSummary }) => !isSummary),
    change => (change.kind === 'held-back' ? 'held' : isRisky(change))
  ).map((group, index) => ({
    title:
      group[0].kind === 'held-back'
        ? 'Held back by this repository'
        : isRisky(group[0])
          ? 'Review with care'
          : index > 0
            ? 'Other changes'
            : 'Changes',
    changes: group
  }))

/** Says which way the changes of a stale workflow go. Without it, they could be read as someone's edits to the file. */
export const leadInOf = (report: ChangeReport): string[] =>
  sectionsOf(report).length > 0 ? ['Regenerating it would make the changes below.'] : []

export const sourceOf = ({ at }: Change): string | undefined => (at?.file.path ? placeOf(at) : undefined)

export const linkOf = ({ comparePath }: Change, server: string): string | undefined =>
  comparePath && withoutCredentials(server) + comparePath

export function changeLines(report: ChangeReport, server: string, paint: Paint): string[] {
  const line = (change: Change): string => {
    const source = sourceOf(change) ?? linkOf(change, server)
    const bullet = isRisky(change) ? paint('yellow', '!') : '-'
    return `  ${bullet} ${phraseText(change.message)}${source ? paint('dim', ` (${oneLine(source)})`) : ''}`
  }
  return [
    ...sectionsOf(report).flatMap(({ title, changes }) => [
      '',
      paint('bold', `${title}:`),
      ...changes.map(line)
    ]),
    ...(report.notes.length > 0 ? ['', ...report.notes.map(note => phraseText(note))] : [])
  ]
}
