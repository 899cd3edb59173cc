import { readsOf } from '../../../expressions/reads.js'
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
  sequence,
  type Mapping,
  type Node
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
    entry('steps', sequence(readsAll ? steps : steps.slice(0, steps.findLastIndex(isRead) + 1)))
  ])
}
