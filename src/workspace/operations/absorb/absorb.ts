import { absorbEdits } from '../../../core/derive/absorb/absorb.js'
import type { AssembledWorkflow } from '../../../core/derive/absorb/edited-workflow.js'
import { hasErrors, judge, type Diagnostic } from '../../../core/diagnostics/diagnostic.js'
import type { Problem } from '../../../core/diagnostics/problem.js'
import { uniqueBy } from '../../../core/text/collections.js'
import { COMMAND } from '../../../core/text/product.js'
import { quote } from '../../../core/text/text.js'
import { splicedBytes } from '../../../core/yaml/decode.js'
import { bytesOfDraft, type SourceDraft } from '../../../core/yaml/draft.js'
import { draftAt, draftOfBytes, type Draft } from '../../files/drafts.js'
import type { Place } from '../../files/repository.js'
import type { SourceReader } from '../../files/source-reader.js'
import { makePlan } from '../../plan/make-plan.js'
import type { PlanOptions } from '../../plan/options.js'
import { optOutFor } from '../../plan/plan-copies.js'
import {
  emptyPlan,
  type Plan,
  type PlannedCopy,
  type PlannedFile,
  type PlannedWorkflow
} from '../../plan/plan.js'
import { bystandersOf } from './bystanders.js'

/** A file that `absorb` changes, with the text that it has now. */
export type AbsorbedFile = Draft & { readonly before: string }

export interface AbsorbResult {
  /** As the changed sources give it. Its files are those sources, and the workflows whose headers follow them. */
  readonly plan: Plan
  readonly changes: readonly AbsorbedFile[]
}

function changeAt(place: Place, change: (bytes: Uint8Array) => Uint8Array): AbsorbedFile {
  const { content, file } = draftAt(place)
  return { ...draftOfBytes(place, change(content)), before: file.text }
}

const named = (planned: PlannedWorkflow): AssembledWorkflow => ({ ...planned, path: planned.output.path })

const editedCopyProblem = (copy: PlannedCopy): Problem => ({
  code: 'not-absorbable',
  at: copy.place.path,
  message: `this is a copy of the library's ${quote(copy.source)}, and absorb cannot take an edit to a copy`,
  hint: `make the edit in the library, and undo it in this file; or ${optOutFor(copy, copy.owner)}; then run ${COMMAND} absorb again`
})

const refused = (errors: readonly Diagnostic[]): AbsorbResult => ({ plan: emptyPlan(errors), changes: [] })

/** Changes the sources, in memory, until they give the workflows as those are now. */
export function absorb(given: PlanOptions): AbsorbResult {
  // Here `--force` only overrules git. A plan would also claim a hand-written file that has the name of a preset's workflow.
  const options = { ...given, force: false }
  const { reader } = options
  const placeOfDraft = ({ original }: SourceDraft): Place => ({
    path: original.path,
    real: [...reader.files].find(([, file]) => file === original)?.[0] ?? ''
  })
  const readerWith = (drafts: readonly SourceDraft[]): SourceReader =>
    reader.withDrafts(drafts.map(draft => ({ place: placeOfDraft(draft), file: draft.file })))
  const start = makePlan({ ...options, strict: false })
  const editedCopies = start.copies.filter(({ state }) => state === 'edited')
  if (editedCopies.length > 0) return refused(judge(editedCopies.map(editedCopyProblem)))
  const bystanders = bystandersOf(start, options)

  const { errors, drafts, headers } = absorbEdits(some => {
    const changed = { reader: readerWith(some), strict: false }
    const own = makePlan({ ...options, ...changed })
    const others = bystanders.map(selection => makePlan({ selection, ...changed }))
    const watched = others.flatMap(({ workflows }) =>
      workflows.map(one => ({ ...named(one), isBystander: true }))
    )
    return {
      workflows: uniqueBy([...own.workflows.map(named), ...watched], ({ path }) => path),
      diagnostics: [own, ...others.filter(other => hasErrors(other.diagnostics))].flatMap(
        one => one.diagnostics
      )
    }
  })
  if (errors.length > 0) return refused(errors)
  const plan = makePlan({ ...options, reader: readerWith(drafts) })
  if (hasErrors(plan.diagnostics)) return refused(plan.diagnostics)

  const changes = [
    ...drafts.map(draft => changeAt(placeOfDraft(draft), bytes => bytesOfDraft(draft, bytes))),
    ...plan.workflows.flatMap(({ output }) =>
      headers
        .filter(({ path }) => path === output.path)
        .map(({ splice }) => changeAt(output, bytes => splicedBytes(bytes, [splice])))
    )
  ]
  const files = changes.map(({ place, content }, at): PlannedFile => ({
    kind: at < drafts.length ? 'source' : 'workflow',
    place,
    content
  }))
  return { plan: { ...plan, files }, changes }
}
