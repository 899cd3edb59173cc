import { selectorsOf, stepsFitting } from '../../assemble/customize/patch-steps.js'
import { deepMerge } from '../../assemble/expand/merge.js'
import { pairSteps, runsOf, type Pair } from '../../changes/pairing.js'
import { IGNORE_PROBLEMS } from '../../diagnostics/problem.js'
import type { Verb } from '../../sources/patches.js'
import { stepsOf } from '../../workflow/steps.js'
import {
  asMapping,
  entry,
  mapping,
  scalar,
  sequence,
  type Mapping,
  type Node,
  type Sequence
} from '../../yaml/tree.js'
import { isSame, sizeOfTree } from './measure.js'
import { compact, keysOver, moved } from './values.js'

/** Writes patches, and follows the list through them, since each selector is looked for after the earlier patches. */
class Patches {
  readonly written: Mapping[] = []
  isPossible = true

  constructor(private steps: readonly Node[]) {}

  at(verb: Verb, target: Node, payload: Node | undefined, result: readonly Node[]): void {
    const all = stepsOf(mapping([entry('steps', sequence(this.steps))]))
    const choices = selectorsOf(target).flatMap(text => {
      const fitting = stepsFitting(text, all)
      return fitting.includes(target)
        ? { text, nth: fitting.length > 1 ? fitting.indexOf(target) + 1 : undefined }
        : []
    })
    const choice = choices.find(({ nth }) => nth === undefined) ?? choices[0]
    this.isPossible &&= choice !== undefined
    const keys = [
      entry(verb, scalar(choice?.text ?? '')),
      ...(choice?.nth ? [entry('nth', scalar(choice.nth))] : []),
      ...(payload ? [entry(verb === 'merge' ? 'step' : 'steps', payload)] : [])
    ]
    const [step] = result
    const isNewComment =
      verb === 'merge' && step?.above?.some(line => line !== '' && !target.above?.includes(line))
    this.written.push({ ...mapping(keys), above: isNewComment && step ? moved(step).above : undefined })
    this.steps = this.steps.flatMap(one => (one === target ? result : one))
  }

  atEnd(verb: 'prepend' | 'append', steps: readonly Node[]): void {
    this.written.push(mapping([entry(verb, stepList(steps))]))
    this.steps = verb === 'prepend' ? [...steps, ...this.steps] : [...this.steps, ...steps]
  }
}

const stepList = (steps: readonly Node[]): Sequence => sequence(steps.map(moved))

/** A step that changes in most of what it says is better replaced, together with its neighbours. */
function isWorthMerging({ before, after }: Required<Pair>): boolean {
  const keys = mapping(keysOver(before, after))
  return (
    isSame(before, after) ||
    (sizeOfTree(keys) < sizeOfTree(after) &&
      isSame(deepMerge(asMapping(before), keys, IGNORE_PROBLEMS, ['steps']), after))
  )
}

/** The `patch_steps` that turn one list of steps into another, if any can. */
export function patchesBetween(from: readonly Node[], to: readonly Node[]): Sequence | undefined {
  // An alias puts one node in several places.
  const old = from.map(step => ({ ...step }))
  const pairs = pairSteps(
    old,
    to.map(step => ({ ...step }))
  ).flatMap(({ before, after }): Pair[] =>
    before && after && !isWorthMerging({ before, after }) ? [{ before }, { after }] : [{ before, after }]
  )
  const patches = new Patches(old)
  let previous: Node | undefined
  for (const { gone, come, kept } of runsOf(pairs)) {
    for (const [at, step] of gone.entries()) {
      const steps = at === gone.length - 1 ? come : []
      patches.at(
        steps.length > 0 ? 'replace' : 'remove',
        step,
        steps.length > 0 ? stepList(steps) : undefined,
        steps
      )
    }
    if (gone.length === 0 && come.length > 0) {
      if (!kept || !previous) patches.atEnd(kept ? 'prepend' : 'append', come)
      else if (
        (selectorsOf(previous)[0]?.length ?? Infinity) <= (selectorsOf(kept.before)[0]?.length ?? Infinity)
      )
        patches.at('after', previous, stepList(come), [previous, ...come])
      else patches.at('before', kept.before, stepList(come), [...come, kept.before])
    }
    const isChanged = kept && !isSame(kept.before, kept.after)
    if (isChanged) patches.at('merge', kept.before, compact(keysOver(kept.before, kept.after)), [kept.after])
    previous = isChanged ? kept.after : kept?.before
  }
  return patches.isPossible ? sequence(patches.written) : undefined
}
