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
  type Entry,
  type Mapping,
  type Node,
  type Sequence
} from '../../yaml/tree.js'
import { isSame, sizeOfTree } from './measure.js'
import { compact, keysOver, moved, newCommentsAbove } from './values.js'

/** The keys with which a patch picks one of these steps, if it can. `nth` is used only where no selector is unique. */
export function selectionOf(verb: Verb, target: Node, steps: readonly Node[]): Entry[] | undefined {
  const all = stepsOf(mapping([entry('steps', sequence(steps))]))
  const choices = selectorsOf(target).flatMap(text => {
    const fitting = stepsFitting(text, all)
    return fitting.includes(target)
      ? { text, nth: fitting.length > 1 ? fitting.indexOf(target) + 1 : undefined }
      : []
  })
  const choice = choices.find(({ nth }) => nth === undefined) ?? choices[0]
  return (
    choice && [entry(verb, scalar(choice.text)), ...(choice.nth ? [entry('nth', scalar(choice.nth))] : [])]
  )
}

/** Writes patches, and applies each to its own copy of the list, because a selector sees what earlier patches did. */
class Patches {
  readonly written: Mapping[] = []
  isPossible = true

  constructor(private steps: readonly Node[]) {}

  at(verb: Verb, target: Node, payload: Node | undefined, result: readonly Node[]): void {
    const selection = selectionOf(verb, target, this.steps)
    this.isPossible &&= selection !== undefined
    const keys = [
      ...(selection ?? []),
      ...(payload ? [entry(verb === 'merge' ? 'step' : 'steps', payload)] : [])
    ]
    const [step] = result
    const above = verb === 'merge' && step ? newCommentsAbove(step, target) : undefined
    this.written.push({ ...mapping(keys), above })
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
  // Steps are told apart by identity, and an alias puts one node in several places, so each is copied.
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
