// No directive can undo a change under `everywhere`, since the changes apply last. The manifest has to opt out of it.
import { selectorsOf } from '../../assemble/customize/patch-steps.js'
import { isListEdit } from '../../assemble/expand/list-edits.js'
import type { Configuration } from '../../sources/configuration.js'
import type { EverywhereChange } from '../../sources/everywhere.js'
import { uniqueBy } from '../../text/collections.js'
import { meaningOf } from '../../workflow/meaning.js'
import { stepsOf } from '../../workflow/steps.js'
import { get, oneOrMany, scalar, sequence, set, type Mapping, type Node } from '../../yaml/tree.js'
import { partOf, type Difference } from '../patch/differences.js'
import { listEdit } from '../patch/values.js'
import { broughtInto, changeAt, nodesIn, signatureOf } from './brought.js'
import { jobAt, type EditedWorkflow } from './edited-workflow.js'
import { entryNameOf, withMapAt, type FileEdit } from './file-edit.js'
import { differencesIn, newDifferences, type Trial } from './trials.js'

/** The changes whose results an edit alters or removes. */
export const changesUndoneBy = (difference: Difference): string[] =>
  [difference.node, ...(difference.kind === 'remove-key' ? [difference.value] : [])]
    .flatMap(node => (difference.kind.startsWith('add') ? [node] : nodesIn(node).map(one => one.node)))
    .flatMap(({ span }) => changeAt(span) ?? [])

function withItem(list: Node | undefined, item: Node): Node {
  const items = [...oneOrMany(list), item]
  return list?.kind === 'sequence' ? { ...list, items } : { ...sequence(items), flow: true }
}

/** Adds `!name` to one selector of a change. */
function optOut(
  { file, everywhere }: Configuration,
  change: EverywhereChange,
  selector: 'workflows' | 'jobs' | 'steps',
  name: string
): FileEdit {
  const item: Node = { ...scalar(`!${name}`), style: 'single' }
  const isPresets = everywhere.ofPresets.some(one => one.name === change.name)
  const narrowed = (keys: Mapping): Mapping => {
    const old = get(keys, selector)
    const value = isListEdit(old)
      ? set(old, 'append', withItem(get(old, 'append'), item))
      : !old && isPresets
        ? listEdit({ prepend: [], append: [item], remove: [] })
        : withItem(old, item)
    return set(keys, selector, value)
  }
  return {
    file,
    key: `opt out ${change.name} ${selector} ${name}`,
    change: root => withMapAt(root, ['everywhere', change.name], narrowed)
  }
}

/** For each change to an edited job or root key, the opt-outs that spare it, the narrowest first. */
export function waysToOptOut(workflow: EditedWorkflow): FileEdit[][] {
  const { configuration } = workflow.pipeline.sources
  return uniqueBy(differencesIn(workflow), ({ path }) => partOf(path)).flatMap(({ path }) => {
    const job = jobAt(workflow.pipeline, path)
    const changes =
      path[0] === 'jobs'
        ? (job?.everywhere ?? [])
        : configuration.everywhere.all.filter(({ target }) => target === 'workflow')
    return (job?.lock ? [] : changes).map(change => {
      const steps = stepsOf(job?.body).filter(
        step =>
          change.target === 'step' &&
          broughtInto(step).some(({ node }) => changeAt(node.span) === change.name)
      )
      // A step's name selects in every job, so it is the narrower only where the change has several steps in this one.
      const names = steps.length > 1 ? steps.flatMap(step => selectorsOf(step).slice(0, 1)) : []
      return [
        ...(job ? [optOut(configuration, change, 'jobs', job.id)] : []),
        ...names.map(name => optOut(configuration, change, 'steps', name)),
        optOut(configuration, change, 'workflows', entryNameOf(configuration))
      ]
    })
  })
}

/** Whether an opt-out takes away a result that the user kept. A directive would then have to repeat that result. */
export function losesResults(result: Trial, trial: Trial): boolean {
  return result.pending.some(workflow => {
    const before = trial.pending.find(({ path }) => path === workflow.path)
    if (!before) return true
    // Differences are between meanings, in which an action's input `false` is the text 'false'.
    const brought = new Set(
      [before.workflow, meaningOf(before.workflow)].flatMap(broughtInto).map(signatureOf)
    )
    const isResult = (node: Node, path: readonly string[]): boolean =>
      brought.has(signatureOf({ node, path }))
    return newDifferences(workflow, trial).some(difference => {
      const { path } = difference
      const isEdited = differencesIn(before).some(old => old.path.join() === path.join())
      if (difference.kind === 'add-items') return difference.to.some(item => isResult(item, path))
      if (difference.kind === 'add-key')
        return nodesIn(difference.to.value, path).some(one => isResult(one.node, one.path))
      return !isEdited || (difference.kind === 'change' && isResult(difference.to, path))
    })
  })
}

/** How many edits alter or remove what a change brought. */
export const undoingEditsIn = ({ pending }: Trial): number =>
  pending.flatMap(differencesIn).filter(difference => changesUndoneBy(difference).length > 0).length
