// The files that `files` copies, as `check`, `generate` and the Action show them.
import { phrase, phraseText, type Phrase } from '../core/text/phrase.js'
import { COMMAND } from '../core/text/product.js'
import { oneLine, plural } from '../core/text/text.js'
import { argumentsOf } from '../workspace/find/command.js'
import { fileNewsOf } from '../workspace/plan/changes.js'
import { isStaleCopy } from '../workspace/plan/plan-copies.js'
import type { Plan, PlannedCopy } from '../workspace/plan/plan.js'
import { changeLines, type ChangeReport } from './change-report.js'
import { diffBetween, paintedDiff } from './diff.js'
import { noColour, type Paint } from './paint.js'
import type { PlanView } from './plan-view.js'

export function copyVerdict({ place: { path }, state, source }: PlannedCopy): Phrase {
  if (state === 'missing') return phrase`${path} is stale: it does not exist.`
  return state === 'edited'
    ? phrase`${path} is stale: it is a copy of the library's ${source}, and has been edited.`
    : phrase`${path} is stale: it differs from the library's ${source}.`
}

export const copyDiff = ({ place, before, text }: PlannedCopy): readonly string[] =>
  before === text ? [] : diffBetween(place.path, before, text)

/** The command that mends a stale copy, when typed in `folder`, or else in the repository root. */
export const copyCommand = ({ owner, state }: PlannedCopy, folder?: string): string =>
  oneLine(
    `${COMMAND} generate ${argumentsOf({ conf: owner.configuration.path, pkg: [] }, owner.root, folder)}${state === 'edited' ? ' --force' : ''}`
  )

/** The report on the plan's copies, and with `hasRemovals` on what it prunes too. */
export const fileReport = (plan: Plan, hasRemovals = false): ChangeReport => ({
  changes: fileNewsOf(plan).filter(({ kind }) => hasRemovals || !kind.endsWith('-removed')),
  notes: []
})

/** What `check` prints about the copies. */
export function checkedCopiesText(plan: Plan, { folder, server }: PlanView, paint: Paint = noColour): string {
  const stale = plan.copies.filter(isStaleCopy)
  const fresh = plan.copies.filter(({ state }) => state === 'same')
  if (stale.length === 0)
    return fresh.length > 0
      ? `${plural(fresh.length, 'copied file')} ${fresh.length === 1 ? 'is' : 'are'} up to date.\n`
      : ''
  return [
    ...stale.flatMap(copy => [
      paint('bold', phraseText(copyVerdict(copy), oneLine)),
      ...paintedDiff(copyDiff(copy), paint)
    ]),
    ...changeLines(fileReport(plan), server, paint),
    '',
    `If the library's ${stale.length === 1 ? 'file is' : 'files are'} right, run this${folder === undefined ? ' in the repository root' : ''} and commit the result:`,
    ...new Set(stale.map(copy => `  ${copyCommand(copy, folder)}`)),
    ''
  ].join('\n')
}

export const copiesJson = (plan: Plan, { isWritten, folder }: PlanView): object[] =>
  plan.copies.map(copy => {
    const written = isWritten && plan.files.some(({ place }) => place.real === copy.place.real)
    const { place, source, state } = copy
    const changed = isStaleCopy(copy) || written
    return {
      path: place.path,
      source,
      state,
      changed,
      written,
      ...(changed &&
        !written && { diff: `${copyDiff(copy).join('\n')}\n`, command: copyCommand(copy, folder) })
    }
  })
