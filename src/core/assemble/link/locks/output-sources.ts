import { readsOf } from '../../../expressions/reads.js'
import { isPresent } from '../../../text/collections.js'
import { matrixOf } from '../../../workflow/matrix.js'
import { stepsOf } from '../../../workflow/steps.js'
import {
  asText,
  BLANK,
  entry,
  find,
  get,
  itemsOf,
  lookUp,
  mapping,
  omit,
  sequence,
  type Mapping,
  type Node,
  type Sequence
} from '../../../yaml/tree.js'

/** What a job's steps find when they run. Its runner, name, timeout and permissions are taken to change no value. */
const SURROUNDINGS = [
  'env',
  'defaults',
  'container',
  'services',
  'strategy',
  'environment',
  'continue-on-error',
  'uses',
  'with',
  'secrets'
]

const withoutLabels = (step: Node): Node =>
  step.kind === 'mapping' ? omit(step, 'name', 'timeout-minutes') : step

/** The values in a job that decide how much of it runs and counts, but for its conditions themselves. */
export function decidersOf(job: Mapping): Sequence {
  const steps = stepsOf(job)
  const conditions = steps.map(step => asText(get(step, 'if')) ?? '')
  const namesRead = (context: string): (string | undefined)[] =>
    conditions.flatMap(text => readsOf(context, text, true)).map(({ names }) => names[0]?.text.toLowerCase())
  const [variables, ids] = [namesRead('env'), namesRead('steps')]
  const asked = steps.filter(step => ids.includes(asText(get(step, 'id'))?.toLowerCase() ?? ''))
  return sequence(
    [
      matrixOf(job),
      ...asked,
      asked.length > 0 ? get(job, 'env') : undefined,
      ...[job, ...steps].flatMap(holder => [
        get(holder, 'continue-on-error'),
        ...variables.map(name =>
          name === undefined ? get(holder, 'env') : lookUp(get(holder, 'env'), name)?.value
        )
      ])
    ].filter(isPresent)
  )
}

/** All of a job that could decide one of its outputs, or any of them: no step after the last that the output reads. */
export function sourcesOfOutput(job: Mapping, name: string | undefined): Mapping {
  const outputs = get(job, 'outputs')
  const value = name === undefined ? outputs : lookUp(outputs, name)?.value
  const text = asText(value) ?? ''
  const ids = readsOf('steps', text).map(({ names }) => names[0]?.text.toLowerCase())
  const steps = itemsOf(get(job, 'steps'))
  const isRead = (step: Node): boolean =>
    stepsOf(mapping([entry('steps', sequence([step]))])).some(one =>
      ids.includes(asText(get(one, 'id'))?.toLowerCase())
    )
  const readsAll =
    name === undefined ||
    ids.includes(undefined) ||
    ['env', 'job'].some(context => readsOf(context, text).length > 0)
  return mapping([
    ...SURROUNDINGS.flatMap(key => find(job, key) ?? []),
    entry('value', value ?? BLANK),
    entry(
      'steps',
      sequence((readsAll ? steps : steps.slice(0, steps.findLastIndex(isRead) + 1)).map(withoutLabels))
    )
  ])
}
