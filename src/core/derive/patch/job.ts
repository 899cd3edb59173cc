import { patchSteps } from '../../assemble/customize/patch-steps.js'
import { mergedJob } from '../../assemble/expand/merge.js'
import { pairSteps } from '../../changes/pairing.js'
import { collect, isFatal } from '../../diagnostics/problem.js'
import { NO_STAGE } from '../../sources/hooks.js'
import { readDirective } from '../../sources/project.js'
import { stepsOf } from '../../workflow/steps.js'
import {
  asMapping,
  asText,
  entry,
  find,
  get,
  itemsOf,
  mapping,
  omit,
  oneOrMany,
  scalar,
  sequence,
  set,
  textOf,
  type Entry,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { isSame, isSameJobAs, sizeOfTree } from './measure.js'
import { patchesBetween } from './steps.js'
import { compact, keysOver, listEdit, REMOVAL } from './values.js'

/** Patches may be this much longer than a whole `steps`, because the other steps then still follow the library. */
const PATCHES_WORTH = 1.15

/** `extend` adds its `needs` to the job's, so taking one away takes a list edit. */
function needsOver(from: Node, to: Node): Entry[] {
  const idOfNeed = (item: Node): string | undefined => asText(item)?.toLowerCase()
  const [old = [], fresh = []] = [from, to].map(job => oneOrMany(get(job, 'needs')))
  const without = (some: readonly Node[], others: readonly Node[]): Node[] =>
    some.filter(one => !others.map(idOfNeed).includes(idOfNeed(one)))
  const [remove, append] = [without(old, fresh), without(fresh, old)]
  if (remove.length + append.length === 0) return []
  const value =
    fresh.length === 0
      ? REMOVAL
      : remove.length > 0
        ? listEdit({ prepend: [], remove, append })
        : { ...sequence(append), flow: true }
  return [entry('needs', value)]
}

/** Whether `extend` with this body really turns one job into the other. */
function gives(from: Mapping, body: Mapping, to: Mapping): boolean {
  const { problems, result } = collect(report => {
    const hook = readDirective({ stage: NO_STAGE, id: '', key: scalar(''), body }, report)
    return hook.body && patchSteps('', mergedJob(from, hook.body, report), hook, report)
  })
  return !!result && !problems.some(isFatal) && isSameJobAs(result, to)
}

/** The `extend`s that turn one job into another, the best first. */
export function extensionsOf(from: Mapping, to: Mapping, editsLists = true): Mapping[] {
  const keys = [
    ...needsOver(from, to),
    ...keysOver(omit(from, 'needs', 'steps'), omit(to, 'needs', 'steps'), editsLists)
  ]
  const [old, steps] = [get(from, 'steps'), get(to, 'steps')]
  const plain = (more: readonly Entry[]): Mapping =>
    mapping([entry('extend', scalar(true)), ...keys, ...more])
  if (isSame(old, steps)) return [plain([])].filter(body => gives(from, body, to))
  const whole = plain([entry('steps', steps ?? REMOVAL)])
  const patches = old && steps && patchesBetween(itemsOf(old), itemsOf(steps))
  const patched = patches && mapping([...keys, entry('extend', mapping([entry('patch_steps', patches)]))])
  const forms = !patched
    ? [whole]
    : sizeOfTree(patched) <= PATCHES_WORTH * sizeOfTree(whole)
      ? [patched, whole]
      : [whole, patched]
  return forms.filter(body => gives(from, body, to))
}

/** `replace` keeps the old name unless it is told otherwise. */
export const replacementFor = (from: Mapping, to: Mapping): Mapping => ({
  ...to,
  flow: false,
  entries: [
    entry('replace', scalar(true)),
    ...(find(from, 'name') && !find(to, 'name') ? [entry('name', REMOVAL)] : []),
    ...to.entries
  ]
})

export const DISABLING: Mapping = compact([entry('disable', scalar(true))])

/** The entry of `jobs` that turns one job into another. While any step stays, it has patches, so that this step follows the library. */
export function directiveBetween(from: Mapping, to: Mapping): Mapping {
  const extensions = extensionsOf(from, to)
  const steps = stepsOf(to)
  const keepsStep = pairSteps(stepsOf(from), steps).some(({ before, after }) => before && after)
  const following = extensions.find(body => !find(body, 'steps') && (keepsStep || steps.length === 0))
  const forms = [...extensions, replacementFor(from, to)].sort((a, b) => sizeOfTree(a) - sizeOfTree(b))
  return following ?? forms[0] ?? to
}

/** A workflow with each job replaced. */
export function mapJobs(workflow: Mapping, change: (job: Mapping, id: string) => Mapping): Mapping {
  const jobs = asMapping(get(workflow, 'jobs')) ?? mapping([])
  const entries = jobs.entries.map(({ key, value }) => ({
    key,
    value: value.kind === 'mapping' ? change(value, textOf(key)) : value
  }))
  return set(workflow, 'jobs', { ...jobs, entries })
}
