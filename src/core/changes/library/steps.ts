import type { CustomizedJob } from '../../assemble/customize/directives.js'
import { stepSelector } from '../../assemble/customize/everywhere/fits.js'
import { stepsFitting } from '../../assemble/customize/patch-steps.js'
import type { Patch } from '../../sources/patches.js'
import { groupBy } from '../../text/collections.js'
import { phrase } from '../../text/phrase.js'
import { routeOf } from '../../text/source-file.js'
import { stepsOf } from '../../workflow/steps.js'
import { isEqual } from '../../yaml/equal.js'
import { asScalar, BLANK, find, get, mapping, textOf, type Node } from '../../yaml/tree.js'
import { areAlikeSteps, pairSteps, type Pair } from '../pairing.js'
import { stepLabel } from '../steps.js'
import { heldBackOf, type LibraryChange } from './library-change.js'
import { fateOf, narrowed, valueChanges, type ComparisonSite } from './values.js'
import type { IsOwn } from './views.js'

/** A step's place in its file, and the includes that brought it. A patch that merges keys into a step leaves this as it is. */
const originOf = ({ span }: Node): string =>
  [span, ...routeOf(span).map(note => note.at)].map(({ file, start }) => `${file.path}:${start}`).join()

const leavesOf = (job: Node | undefined): Node[] => stepsOf(job).filter(step => !find(step, 'parallel'))

/** The patches of the repository's own files that name a step of the library. */
function ownPatchesOf(step: Node, steps: readonly Node[], job: CustomizedJob, isOwn: IsOwn): Patch[] {
  const patches = [...job.changes.map(({ directive }) => directive), ...(job.everywhere ?? [])].flatMap(
    one => one.patches
  )
  return patches.filter(
    ({ key, selector }) =>
      selector && isOwn(key.span.file) && stepsFitting(textOf(selector), steps).includes(step)
  )
}

const turnsOff = (keys: Node | undefined): boolean => asScalar(get(keys, 'enabled'))?.value === false

/** Whether the repository has removed a step, or turned it off, as opposed to putting something in its place. */
function isTurnedOff(step: Node, patches: readonly Patch[], job: CustomizedJob, isOwn: IsOwn): boolean {
  return (
    patches.some(
      ({ verb, steps }) =>
        verb === 'remove' ||
        (verb === 'merge' && turnsOff(steps[0])) ||
        (verb === 'replace' && steps.length === 0)
    ) ||
    (job.everywhere ?? []).some(
      ({ key, steps, layers }) =>
        isOwn(key.span.file) && !!steps && layers.some(turnsOff) && stepSelector(steps)(step)
    )
  )
}

/** For each step that only seems to be new, the step that it was at another place in the list. */
function movesAmong(pairs: readonly Pair[]): Map<Node, Node> {
  const gone = new Set(pairs.flatMap(({ before, after }) => (after ? [] : (before ?? []))))
  const come = pairs.flatMap(({ before, after }) => (before ? [] : (after ?? [])))
  const moves = new Map<Node, Node>()
  for (const isMatch of [isEqual, areAlikeSteps])
    for (const step of come.filter(one => !moves.has(one))) {
      const was = [...gone].find(one => isMatch(one, step))
      if (was && gone.delete(was)) moves.set(step, was)
    }
  return moves
}

/** Each difference in a job's steps, and whether the repository's job has it. */
export function stepDifferences(
  old: Node,
  fresh: Node,
  job: CustomizedJob,
  site: ComparisonSite
): LibraryChange[] {
  const [before, after, own] = [leavesOf(old), leavesOf(fresh), leavesOf(job.body)]
  if (isEqual(get(old, 'steps'), get(fresh, 'steps'))) return []
  const byOrigin = groupBy(own, originOf)
  const origins = new Set(after.map(originOf))
  // The steps that the repository wrote itself may stand in for the library's, as they do in a replaced job.
  const written = own.filter(step => !origins.has(originOf(step)))
  const standInsFor = (steps: readonly Node[]): Map<Node | undefined, Node | undefined> =>
    new Map(pairSteps(steps, written).map(pair => [pair.before, pair.after]))
  const lost = after.filter(step => !byOrigin.has(originOf(step)))
  const [ofNew, ofOld] = [standInsFor(lost), standInsFor(before)]
  const hasOwnList =
    (lost.length > 0 && lost.length === after.length) ||
    job.changes.some(
      ({ by, directive, hook }) =>
        site.isOwn(by.file) && (directive.kind === 'replace' || !!find(hook.body, 'steps'))
    )
  const listSite = narrowed(site, get(job.body, 'steps'))
  const pairs = pairSteps(before, after)
  const moves = movesAmong(pairs)
  const moved = new Set(moves.values())

  const changes = pairs.flatMap((pair): LibraryChange[] => {
    const step = pair.after
    const was = pair.before ?? (step && moves.get(step))
    const label = stepLabel(was ?? step ?? BLANK)
    const holder = phrase`the step ${label} in ${site.holder}`
    if (!step) {
      const kept = was && hasOwnList ? ofOld.get(was) : undefined
      return was && !moved.has(was)
        ? [fateOf(phrase`removes ${holder}`, !kept, narrowed(listSite, kept))]
        : []
    }
    const original = byOrigin.get(originOf(step))?.[0]
    const patches = original ? [] : ownPatchesOf(step, after, job, site.isOwn)
    const isOff = site.isOff || (!original && isTurnedOff(step, patches, job, site.isOwn))
    const counterpart = original ?? ofNew.get(step) ?? (was && ofOld.get(was))
    const here = {
      ...narrowed(listSite, original ? undefined : (counterpart ?? patches.at(-1)?.key)),
      holder,
      path: [],
      isOff
    }
    const keyChanges = valueChanges(
      { old: was ?? mapping([]), fresh: step, own: counterpart ?? mapping([]) },
      here
    )
    if (!was)
      return [
        fateOf(phrase`adds ${holder}`, !!original || own.some(one => isEqual(one, step)), here),
        ...(original ? heldBackOf(keyChanges) : [])
      ]
    return [
      ...(pair.before ? [] : [fateOf(phrase`moves ${holder}`, !!original, here)]),
      // With nothing in the step's place to compare, even a key that the library drops makes no difference.
      ...keyChanges.map(change =>
        counterpart || change.fate !== 'arrives' ? change : fateOf(change.what, false, here)
      )
    ]
  })
  if (changes.length > 0) return changes
  return [fateOf(phrase`regroups the steps of ${site.holder}`, !hasOwnList, listSite)]
}
