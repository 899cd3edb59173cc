import path from 'node:path'
import { isRisky, type Change } from '../core/changes/change.js'
import { changesIn, comparisonOf, wasNameFirst } from '../core/changes/changes.js'
import { groupsOf } from '../core/collections.js'
import { isStale } from '../core/compare/existing.js'
import { phrase, phraseText, type Phrase } from '../core/phrase.js'
import { oneLine } from '../core/text.js'
import { placeOf } from '../core/yaml/source-file.js'
import type { Built } from '../workspace/build.js'
import { exists } from '../workspace/disk.js'
import type { Paint } from './paint.js'

/** What regenerating one workflow changes. The terminal, JSON and Markdown all show this. */
export interface ChangeReport {
  readonly changes: readonly Change[]
  /** What to do about them. */
  readonly notes: readonly Phrase[]
}

const ACTIONS_LOCK = '.github/workflows/actions.lock'

const reports = new WeakMap<Built, ChangeReport>()

function reportOn({ existing, workflow, pipeline, layout }: Built): ChangeReport {
  const comparison = comparisonOf(existing.workflow, workflow)
  const changes = changesIn(comparison)
  const has = (...kinds: string[]): boolean =>
    changes.some(({ kind }) => kinds.some(start => kind.startsWith(start)))
  const notes = [
    has('check-') &&
      phrase`If branch protection or a ruleset requires a check by its old name, pull requests will wait for it for ever: update it as you merge this.`,
    has('check-renamed') &&
      wasNameFirst(comparison, pipeline) &&
      phrase`The old names are in the Go tool's form. To keep them, add ${'job_names: name-first'} to ${layout.configuration.path}.`,
    has('action-lowered', 'action-unpinned') &&
      phrase`If a bot changed an action in the workflow, make the same change at the source line shown; regenerating would undo it.`,
    has('action-') &&
      exists(path.join(layout.root, ACTIONS_LOCK)) &&
      phrase`The actions change, so run ${'gh actions-lock'} too: a workflow that ${ACTIONS_LOCK} covers fails to start on one that it lacks.`
  ]
  return { changes, notes: notes.filter(note => note !== false) }
}

export function changeReport(built: Built): ChangeReport {
  if (!isStale(built.existing)) return { changes: [], notes: [] }
  const report = reports.get(built) ?? reportOn(built)
  reports.set(built, report)
  return report
}

/** The changes under their headings, without an empty group. */
export const sectionsOf = ({ changes }: ChangeReport): { title: string; changes: Change[] }[] =>
  groupsOf(changes, isRisky).map((group, index) => ({
    title: isRisky(group[0]) ? 'Review with care' : index > 0 ? 'Other changes' : 'Changes',
    changes: group
  }))

export const sourceOf = ({ at }: Change): string | undefined => (at?.file.path ? placeOf(at) : undefined)

export function changeLines(built: Built, paint: Paint): string[] {
  const report = changeReport(built)
  const line = (change: Change): string => {
    const source = sourceOf(change)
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
