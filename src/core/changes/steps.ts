import { workOf } from '../assemble/customize/patch-warnings.js'
import { groupBy, memoized } from '../text/collections.js'
import { namesOf, phrase, phraseText, type Phrase } from '../text/phrase.js'
import type { Span } from '../text/source-file.js'
import { clip } from '../text/text.js'
import { stepsOf } from '../workflow/steps.js'
import { useIn } from '../workflow/uses.js'
import { brief } from '../yaml/brief.js'
import { meaningKey } from '../yaml/equal.js'
import { asText, find, get, type Node } from '../yaml/tree.js'
import { changedKeys, type Change } from './change.js'
import { pairSteps, type Pair } from './pairing.js'
import { fitsOnLine, fromAndTo } from './values.js'

/** What a reader knows a step by. */
export const stepLabel = (step: Node): string =>
  clip(
    ['name', 'id', 'uses', 'run']
      .map(key => asText(get(step, key))?.trim())
      .find(Boolean)
      ?.replace(/\n[^]*/, ' …')
      .replace(/^(\S+)@\S+$/, '$1') ?? brief(step),
    80
  )

/** Another version of an action is reported as that. */
function keysChangedIn(before: Node, after: Node): string[] {
  const [old, fresh] = [useIn(before), useIn(after)]
  return changedKeys(before, after).flatMap(key => {
    const inner = ['with', 'env'].includes(key) ? changedKeys(get(before, key), get(after, key)) : []
    return inner.length > 0
      ? inner.map(name => `${key}.${name}`)
      : key === 'uses' && old?.name === fresh?.name
        ? []
        : key
  })
}

const valueIn = (step: Node, key: string): Node | undefined => get(step, ...key.split(/\.(.*)/s, 2))

/** The values of the keys that changed, as in ` from "18" to "20"`, as far as they fit on a line. */
function valuesText(keys: readonly string[], before: Node, after: Node): Phrase {
  const [only] = keys
  if (only !== undefined && keys.length === 1) {
    const value = valueIn(after, only)
    return value ? fromAndTo(valueIn(before, only), value) : [', which no longer sets it']
  }
  const each = keys.flatMap((key, index) => {
    const value = valueIn(after, key)
    return phrase`${[index === 0 ? ': ' : ', ']}${key} is ${value ? phrase`now ${brief(value)}` : ['gone']}`
  })
  return fitsOnLine(phraseText(each, given => `"${given}"`)) ? each : []
}

const stepsByWork = memoized((job: Node) => groupBy(stepsOf(job), workOf))

const timesText = (count: number): string => ['once', 'twice'][count - 1] ?? `${count} times`

/** A job that had a step more than once may still run it. */
function lossOf(id: string, step: Node, before: Node, after: Node): Phrase {
  const work = workOf(step)
  const countIn = (job: Node): number => stepsByWork(job).get(work)?.length ?? 0
  const [was, is] = work === undefined ? [0, 0] : [countIn(before), countIn(after)]
  return is > 0 && is < was
    ? phrase`job ${id} now runs the step ${stepLabel(step)} ${[timesText(is)]}, and not ${[timesText(was)]}`
    : phrase`job ${id} loses the step ${stepLabel(step)}`
}

/** Where a changed value is written, if another file than the step's own sets it, as a preset's `everywhere` does. */
const placeElsewhere = (step: Node, keys: readonly string[]): Span | undefined =>
  keys.map(key => valueIn(step, key)?.span).find(span => span && span.file !== step.span.file)

/** What became of each step of one job. */
export function stepChanges(id: string, before: Node, after: Node): Change[] {
  const pairs = pairSteps(stepsOf(before), stepsOf(after))
  const keysOfLone = (side: keyof Pair, other: keyof Pair): Set<string> =>
    new Set(pairs.flatMap(pair => (pair[side] && !pair[other] ? meaningKey(pair[side]) : [])))
  const [gone, come] = [keysOfLone('before', 'after'), keysOfLone('after', 'before')]
  return pairs.flatMap(({ before: old, after: step }): Change[] => {
    if (!step)
      return old && !come.has(meaningKey(old))
        ? [
            {
              kind: 'step-removed',
              message: lossOf(id, old, before, after),
              at: get(after, 'steps')?.span
            }
          ]
        : []
    const [label, at] = [stepLabel(old ?? step), step.span]
    if (!old)
      return gone.has(meaningKey(step))
        ? [{ kind: 'step-changed', message: phrase`job ${id} moves the step ${label}`, at }]
        : [{ kind: 'step-added', message: phrase`job ${id} gains the step ${label}`, at }]
    const keys = find(step, 'parallel') ? [] : keysChangedIn(old, step)
    const script = asText(get(step, 'run'))?.trim() ?? '\n'
    const now =
      keys.includes('run') && !script.includes('\n')
        ? phrase`, which now runs ${clip(script, 80)}`
        : valuesText(keys, old, step)
    return keys.length > 0
      ? [
          {
            kind: 'step-changed',
            message: phrase`job ${id} changes ${namesOf(keys)} of the step ${label}${now}`,
            at: placeElsewhere(step, keys) ?? at
          }
        ]
      : []
  })
}
