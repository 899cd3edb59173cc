import { isRisky, type Change } from '../core/changes/change.js'
import { isStale } from '../core/changes/existing.js'
import type { Diagnostic } from '../core/diagnostics/diagnostic.js'
import { phraseText } from '../core/text/phrase.js'
import type { FileChange } from '../workspace/files/write.js'
import type { Built } from '../workspace/operations/build.js'
import type { Outcome } from '../workspace/operations/outcome.js'
import { changeReport, linkOf } from './change-report.js'
import { locationOf } from './diagnostics.js'
import { unifiedDiff } from './diff.js'
import { mendCommand } from './verdict.js'

// These fields are public: add to them, and never rename or remove one.

const diagnosticJson = ({ level, code, message, at, related = [], hint }: Diagnostic): object => ({
  level,
  code,
  message,
  ...locationOf(at),
  related: related.map(note => ({ message: note.message, ...locationOf(note.at) })),
  hint
})

const changeJson = (change: Change, built: Built): object => ({
  kind: change.kind,
  risky: isRisky(change),
  message: phraseText(change.message),
  link: linkOf(change, built),
  ...locationOf(change.at)
})

const storedJson = ({ place, content }: FileChange): object => ({
  path: place.path,
  removed: content === undefined
})

function workflowJson(built: Built, isWritten: boolean, folder: string): object {
  const { output, layout, existing, pipeline } = built
  const changed = isStale(existing)
  const { changes, notes } = changeReport(built)
  return {
    path: output.path,
    configuration: layout.configuration.path,
    jobs: pipeline.jobs.map(({ id }) => id),
    changed,
    written: isWritten && existing.state !== 'same',
    changes: changes.map(change => changeJson(change, built)),
    stored: built.stored.map(storedJson),
    notes: notes.map(note => phraseText(note)),
    ...(changed &&
      !isWritten && { diff: `${unifiedDiff(built).join('\n')}\n`, command: mendCommand(built, folder) })
  }
}

/** @param more Fields that one command adds to each workflow, and `whole` those that it adds at the root. */
export function outcomeJson(
  outcome: Outcome,
  folder: string,
  more?: (built: Built) => object,
  whole?: object
): string {
  const document = {
    diagnostics: outcome.diagnostics.map(diagnosticJson),
    workflows: outcome.workflows.map(built => ({
      ...workflowJson(built, outcome.isWritten, folder),
      ...more?.(built)
    })),
    ...whole,
    ...(outcome.stored.length > 0 && { stored: outcome.stored.map(storedJson) }),
    ...(outcome.pruned.length > 0 && { pruned: outcome.pruned.map(({ place }) => place.path) })
  }
  return `${JSON.stringify(document, null, 2)}\n`
}
