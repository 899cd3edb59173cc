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
import { pairSteps } from '../pairing.js'
import { stepLabel } from '../steps.js'
import type { LibraryChange } from './library-change.js'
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
  const hasOwnList = lost.length > 0 && lost.length === after.length
  const listSite = narrowed(site, get(job.body, 'steps'))
  const pairs = pairSteps(before, after)
  const isMoved = (step: Node, among: readonly Node[]): boolean => among.some(other => isEqual(other, step))

  const changes = pairs.flatMap(({ before: was, after: step }): LibraryChange[] => {
    const label = stepLabel(was ?? step ?? BLANK)
    const holder = phrase`the step ${label} in ${site.holder}`
    if (!step) {
      const kept = was && hasOwnList ? ofOld.get(was) : undefined
      return was && !isMoved(was, after)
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
    if (was)
      return valueChanges({ old: was, fresh: step, own: counterpart ?? mapping([]) }, here).map(change =>
        // With nothing in the step's place to compare, even a key that the library drops makes no difference.
        counterpart || change.fate !== 'arrives' ? change : fateOf(change.what, false, here)
      )
    const shows = !!original || isMoved(step, own)
    return [
      isMoved(step, before)
        ? fateOf(phrase`moves ${holder}`, !!original, here)
        : fateOf(phrase`adds ${holder}`, shows, here)
    ]
  })
  if (changes.length > 0) return changes
  return [fateOf(phrase`regroups the steps of ${site.holder}`, !hasOwnList, listSite)]
}
