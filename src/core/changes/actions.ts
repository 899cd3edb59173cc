import type { Pipeline } from '../assemble/link/pipeline.js'
import type { CompiledWorkflow } from '../compile.js'
import type { Problem } from '../diagnostics/problem.js'
import type { KeptRef } from '../emit/keep-newer.js'
import { LEAST } from '../sources/action-entries.js'
import { ownFilesOf } from '../sources/sources.js'
import { groupBy, groupsOf, uniqueBy } from '../text/collections.js'
import { phrase, phraseText, type Phrase } from '../text/phrase.js'
import { placeOf, type Span } from '../text/source-file.js'
import { quote } from '../text/text.js'
import { actionOf, isPinned, usesOf, type Use } from '../workflow/uses.js'
import { compareUses, isLowered, isVersion, refText } from '../workflow/versions.js'
import { textOf } from '../yaml/tree.js'
import { jobsPhrase, type Change, type Comparison } from './change.js'

/** A use in the committed workflow, and what takes its place. */
interface Swap {
  readonly job: string
  readonly from?: Use
  readonly to?: Use
}

const exactly = (use: Use): string => `${actionOf(use)}@${use.remote?.ref ?? ''}`

/** Pairs each of `fresh` with the next of `old` that has its key, and gives what is left of `old`. */
function pair(
  fresh: readonly Swap[],
  old: readonly Swap[],
  keyOf: (use: Use, job: string) => string
): [Swap[], Swap[]] {
  const waiting = groupBy(old.toReversed(), ({ from, job }) => from && keyOf(from, job))
  const paired = fresh.map(swap =>
    swap.from || !swap.to ? swap : { ...swap, from: waiting.get(keyOf(swap.to, swap.job))?.pop()?.from }
  )
  return [paired, [...waiting.values()].flatMap(left => left.reverse())]
}

/** Matches uses within their jobs first, then across jobs, so that renaming a job hides no change of version. */
function swapsOf({ jobs }: Comparison): Swap[] {
  let fresh: Swap[] = jobs.flatMap(({ id, after }) => usesOf(after).map(to => ({ job: id, to })))
  let old: Swap[] = jobs.flatMap(({ id, before }) => usesOf(before).map(from => ({ job: id, from })))
  for (const isSameJob of [true, false])
    for (const identify of [exactly, actionOf])
      [fresh, old] = pair(fresh, old, (use, job) => `${isSameJob ? job : ''} ${identify(use)}`)
  return [...fresh, ...old]
}

/** Where a use's ref is written. */
const refSpanOf = ({ node: { span } }: Use): Span => span.inputs?.at(-1) ?? span

function describeSwap(from: Use, to: Use): Change {
  const order = compareUses(to, from) ?? 0
  const isUnpinned = isPinned(from) && !isPinned(to)
  const verb = isLowered(from, to) ? 'lowered' : isUnpinned ? 'unpinned' : order > 0 ? 'raised' : 'changed'
  const message = phrase`action ${to.name} is ${[verb]} from ${refText(from)} to ${refText(to)}`
  return { kind: `action-${verb}`, message, at: refSpanOf(to) }
}

export function actionChanges(comparison: Comparison): Change[] {
  const usesIn = (side: 'before' | 'after'): Use[] => comparison.jobs.flatMap(job => usesOf(job[side]))
  const [had, has] = [new Set(usesIn('before').map(exactly)), new Set(usesIn('after').map(actionOf))]
  const found = swapsOf(comparison).flatMap(({ job, from, to }) => {
    let change: Change | undefined
    if (from && to) change = exactly(from) === exactly(to) ? undefined : describeSwap(from, to)
    else if (to && !had.has(exactly(to)))
      change = { kind: 'action-added', message: phrase`action ${textOf(to.node)} is added`, at: to.node.span }
    else if (from && !has.has(actionOf(from)))
      change = { kind: 'action-removed', message: phrase`action ${from.name} is no longer used` }
    return change ? { job, change } : []
  })
  // A version is changed at each line that has it; a new action is news once.
  const keyOf = ({ kind, message, at }: Change): string =>
    `${phraseText(message, String)} ${at && kind !== 'action-added' ? placeOf(at) : ''}`
  return groupsOf(found, ({ change }) => keyOf(change)).map(group => {
    const [{ change }] = group
    return {
      ...change,
      message: phrase`${change.message} in ${jobsPhrase([...new Set(group.map(({ job }) => job))])}`
    }
  })
}

/** Where a repository can keep a ref: at its line in the sources, under `actions`, or only through the library. */
type Remedy = 'source' | 'actions' | 'library'

function remedyFor(job: string, at: Span, { sources, jobs }: Pipeline): Remedy {
  if (ownFilesOf(sources).includes(at.file)) return 'source'
  return jobs.some(({ id, lock }) => id === job && lock) ? 'library' : 'actions'
}

/** The refs that regenerating lowers or unpins. A bot may have written them into the workflow. */
export const undoneRefsIn = (
  comparison: Comparison | undefined,
  pipeline: Pipeline
): { job: string; remedy: Remedy }[] =>
  (comparison ? swapsOf(comparison) : []).flatMap(({ job, from, to }) =>
    from && to && (isLowered(from, to) || (isPinned(from) && !isPinned(to)))
      ? { job, remedy: remedyFor(job, refSpanOf(to), pipeline) }
      : []
  )

function downgradeHint({ job, from, to }: Required<Swap>, at: Span, pipeline: Pipeline): string {
  const comment = from.node.comment ? ` ${from.node.comment}` : ''
  const ref = from.remote?.ref ?? ''
  switch (remedyFor(job, at, pipeline)) {
    case 'source':
      return `raise it here too: ${textOf(from.node)}${comment}`
    case 'library':
      return `raise it in the library or undo that edit; job ${quote(job)} is locked, so "actions" and absorb cannot change it`
    case 'actions': {
      // As with `absorb`, a version becomes a minimum, which lapses when the library catches up.
      const value = isVersion(from) && isVersion(to) ? `'${LEAST}${ref}'` : ref
      return `add "${to.name}: ${value}${comment}" under "actions" in ${pipeline.sources.configuration.file.path}`
    }
  }
}

/** Regenerating undoes a bot's bump, since the bot sees only the workflow. */
export function downgradesIn(
  comparison: Comparison,
  { keeping, overrides, pipeline }: CompiledWorkflow
): Problem[] {
  return swapsOf(comparison).flatMap(({ job, from, to }) => {
    if (!from || !to || !isLowered(from, to) || keeping?.changed.has(to.node)) return []
    const at =
      overrides.find(({ result }) => result.node.span === to.node.span)?.entry.ref.span ?? refSpanOf(to)
    // The workflow had the sources' own ref, so no bot raised it: an entry of `actions` holds it back.
    if (
      overrides.some(
        ({ source, result }) => result.node.span === to.node.span && source.remote?.ref === from.remote?.ref
      )
    )
      return []
    return {
      code: 'action-downgraded',
      at,
      message: `this lowers ${quote(to.name)} from ${refText(from)}, which the workflow had, to ${refText(to)}`,
      hint: `if a bot raised the version in the workflow, ${downgradeHint({ job, from, to }, at, pipeline)}`,
      isMendedElsewhere: true
    }
  })
}

/**
 * What is worth knowing of the entries of `actions`, over all the workflows that have them.
 * @param moved The actions that the library has just moved, in lower case. Only then is it news that an entry holds one back.
 */
export function actionEntryNotes(
  workflows: readonly CompiledWorkflow[],
  moved: ReadonlySet<string>
): Phrase[] {
  const overrides = groupBy(
    workflows.flatMap(one => one.overrides),
    ({ entry }) => entry.key.span
  )
  const entries = workflows.flatMap(({ pipeline: { sources } }) => {
    const own = ownFilesOf(sources)
    return sources.configuration.actions.filter(({ key }) => own.includes(key.span.file))
  })
  return uniqueBy(entries, ({ key }) => key.span).flatMap(({ key }) => {
    const used = overrides.get(key.span) ?? []
    const subject = phrase`The entry ${textOf(key)} of ${'actions'} at ${placeOf(key.span)}`
    const held = used.find(({ source, result }) => isLowered(source, result))
    if (held && moved.has(actionOf(held.source)))
      return [
        phrase`${subject} holds the action at ${refText(held.result)}, below the sources' ${refText(held.source)}.`
      ]
    return used.some(({ source, result }) => exactly(source) !== exactly(result))
      ? []
      : [phrase`${subject} changes nothing, and can be removed.`]
  })
}

export const keptChanges = (kept: readonly KeptRef[]): Change[] =>
  groupsOf(kept, one => `${placeOf(one.source.node.span)} ${exactly(one.kept)}`).map(group => {
    const [{ source, kept: use }] = group
    const jobs = jobsPhrase([...new Set(group.map(({ job }) => job))])
    const message = phrase`action ${source.name} is kept at ${refText(use)}, above the sources' ${refText(source)}, in ${jobs}`
    return { kind: 'action-kept', message, at: source.node.span }
  })
