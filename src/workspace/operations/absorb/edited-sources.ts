// A workflow is stale both when someone has edited it and when someone has edited a source. In the second case `absorb`
// would undo that edit, perhaps in another file. Only git can tell the two apart.
import { pairItems } from '../../../core/changes/pairing.js'
import type { Problem } from '../../../core/diagnostics/problem.js'
import { memoized } from '../../../core/text/collections.js'
import { COMMAND } from '../../../core/text/product.js'
import { meaningOf } from '../../../core/workflow/meaning.js'
import { isEqual } from '../../../core/yaml/equal.js'
import { entriesOf, get, itemsOf, nameOf, type Node } from '../../../core/yaml/tree.js'
import { isCommitted } from '../../../git/committed.js'
import { relativePath, type Place } from '../../files/repository.js'
import { localSources } from '../../find/layout.js'
import { readerAtHead } from '../../plan/at-head.js'
import { makePlan } from '../../plan/make-plan.js'
import type { PlanOptions } from '../../plan/options.js'
import type { Plan, PlannedSource } from '../../plan/plan.js'
import type { AbsorbResult } from './absorb.js'

/** Whether `file` lacks a change that leads from `old` to `fresh`, so that absorbing it would take that change back. */
function lacksChange(old: Node | undefined, fresh: Node | undefined, file: Node | undefined): boolean {
  if (isEqual(old, fresh) || isEqual(fresh, file)) return false
  if (isEqual(old, file)) return true
  if (fresh?.kind === 'mapping' && file?.kind === 'mapping')
    return [...entriesOf(old), ...fresh.entries]
      .map(nameOf)
      .some(key => lacksChange(get(old, key), get(fresh, key), get(file, key)))
  if (fresh?.kind !== 'sequence' || file?.kind !== 'sequence') return true
  const inFile = new Map(pairItems('steps', fresh.items, file.items).map(pair => [pair.before, pair.after]))
  const holds = (item: Node | undefined): boolean => file.items.some(other => isEqual(other, item))
  return pairItems('steps', itemsOf(old), fresh.items).some(({ before, after }) =>
    after ? lacksChange(before, after, inFile.get(after)) : holds(before)
  )
}

const storedPlacesOf = ({ store, vendoredFiles }: PlannedSource): Place[] =>
  vendoredFiles.length > 0
    ? [{ path: relativePath(store.root, store.lock), real: store.lock }, ...vendoredFiles]
    : []

/** The stale workflows that lack an uncommitted edit of their sources. */
async function undoneEdits(options: PlanOptions): Promise<Problem[]> {
  const isUnchanged = memoized(isCommitted)
  const problems: Problem[] = []
  let atHead: Plan | undefined
  const plan = makePlan(options)
  for (const { existing, workflow, layout, owner, output } of plan.workflows) {
    if (existing.state !== 'different') continue
    const edited: Place[] = []
    for (const place of [...localSources(layout), ...storedPlacesOf(owner)])
      if (!(await isUnchanged(place))) edited.push(place)
    if (!edited[0]) continue
    const all = plan.sources.flatMap(source => [...source.localFiles, ...storedPlacesOf(source)])
    atHead ??= makePlan({ ...options, reader: await readerAtHead(options.reader, all) })
    const old = atHead.workflows.find(other => other.output.real === output.real)?.workflow
    const isUntouched = await isCommitted(output)
    const meanings = [old, workflow, existing.workflow].map(tree => tree && meaningOf(tree))
    if (!isUntouched && !(old && lacksChange(meanings[0], meanings[1], meanings[2]))) continue
    problems.push({
      code: 'uncommitted',
      at: edited[0].path,
      message: `this source has an uncommitted edit that ${output.path} lacks${isUntouched ? ', and the workflow has none' : ''}, so absorb would undo it`,
      hint: isUntouched
        ? `run ${COMMAND} generate instead; if the committed workflow is what you want, use --force`
        : 'stash that edit, absorb, and then bring it back and generate; or use --force to undo it'
    })
  }
  return problems
}

/** Why `absorb` must not write these changes without `--force`. */
export async function uncommittedProblems({ plan }: AbsorbResult, options: PlanOptions): Promise<Problem[]> {
  if (plan.files.length === 0) return []
  const problems = await undoneEdits({ ...options, strict: false })
  for (const { kind, place } of problems.length > 0 ? [] : plan.files)
    if (kind === 'source' && !(await isCommitted(place)))
      problems.push({
        code: 'uncommitted',
        at: place.path,
        message: 'this file would be changed, but its present contents are not committed',
        hint: `if you edited it, run ${COMMAND} generate instead; else commit it first, or use --force`
      })
  return problems
}
