import { absorbEdits } from '../../core/derive/absorb/absorb.js'
import { hasErrors } from '../../core/diagnostics/diagnostic.js'
import { splicedBytes } from '../../core/yaml/decode.js'
import { bytesOfDraft, type SourceDraft } from '../../core/yaml/draft.js'
import { draftAt, draftOfBytes, type Draft } from '../files/drafts.js'
import type { Place } from '../files/repository.js'
import type { Request } from '../find/request.js'
import { assembleAll } from './assemble-all.js'
import { bareOutcome, type Outcome } from './outcome.js'

export interface Absorbed {
  /** As the changed sources give it. */
  readonly outcome: Outcome
  readonly changes: readonly (Draft & { readonly before: string })[]
}

function changeAt(place: Place, change: (bytes: Uint8Array) => Uint8Array): Absorbed['changes'][number] {
  const { content, file } = draftAt(place)
  return { ...draftOfBytes(place, change(content)), before: file.text }
}

/** Changes the sources, in memory, until they give the workflows as those are now. */
export function absorb(request: Request): Absorbed {
  const realOf = ({ original }: SourceDraft): string =>
    [...request.shelf].find(([, file]) => file === original)?.[0] ?? ''
  const assembleWith = (drafts: readonly SourceDraft[], strict: boolean): Outcome => {
    const laidOver = drafts.map(draft => [realOf(draft), draft.file] as const)
    const shelf = drafts.length > 0 ? new Map([...request.shelf, ...laidOver]) : request.shelf
    return assembleAll({ ...request, strict, shelf })
  }
  const { errors, drafts, headers } = absorbEdits(some => {
    const { workflows, diagnostics } = assembleWith(some, false)
    return { workflows: workflows.map(built => ({ ...built, path: built.output.path })), diagnostics }
  })
  const outcome = errors.length > 0 ? bareOutcome(errors) : assembleWith(drafts, request.strict)
  if (hasErrors(outcome.diagnostics)) return { outcome, changes: [] }
  const changes = [
    ...drafts.map(draft =>
      changeAt({ path: draft.file.path, real: realOf(draft) }, bytes => bytesOfDraft(draft, bytes))
    ),
    ...outcome.workflows.flatMap(({ output }) =>
      headers
        .filter(({ path }) => path === output.path)
        .map(({ splice }) => changeAt(output, bytes => splicedBytes(bytes, [splice])))
    )
  ]
  return { outcome, changes }
}
