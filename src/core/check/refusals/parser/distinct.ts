import { addsTo } from '../../../text/collections.js'
import {
  entriesOf,
  get,
  mapping,
  nameOf,
  set,
  type Entry,
  type Mapping,
  type Node
} from '../../../yaml/tree.js'

// GitHub's parser is the slowest part of a run, and most jobs and steps look alike to it. It judges a step without
// regard to the others, but for these keys:
const RELATED_KEYS = ['id', 'background', 'wait', 'wait-all', 'cancel', 'parallel']
/** It also makes ids for steps, and runs out of them after this many alike. */
const MOST_ALIKE = 1000
/** Under these it takes any text, and reads only the expressions in it. */
const FREE_TEXT_KEYS = ['name', 'run', 'working-directory', 'with', 'env']
const SOUND_ID = /^[a-z][\w-]{0,98}$/i

/** Equal for two values only if the parser must judge them alike. */
function signatureOf(node: Node, isFreeText: boolean): string {
  if (node.kind === 'sequence') return `[${node.items.map(item => signatureOf(item, false)).join()}]`
  if (node.kind === 'mapping')
    return `{${node.entries.map(({ key, value }) => signatureOf(key, false) + signatureOf(value, isFreeText)).join()}}`
  const { value } = node
  if (!isFreeText || typeof value !== 'string' || value === '')
    return `${typeof value}${String(value).length}:${String(value)}`
  const from = value.indexOf('${{')
  return from < 0 ? 'text' : `text${Math.min(from, 1)}+${value.length - from}:${value.slice(from)}`
}

function signatureOfMember({ key, value }: Entry): string {
  const name = String(key.value)
  return `${name.length}:${name}${signatureOf(value, FREE_TEXT_KEYS.includes(name))}`
}

/** The workflow without each step and job that is like an earlier one. If this has no fault, the whole has none. */
export function withoutRepeats(workflow: Mapping): Mapping {
  const [seenSteps, seenJobs] = [new Set<string>(), new Set<string>()]
  const matters = (step: Node): boolean =>
    step.kind !== 'mapping' ||
    step.entries.some(member => RELATED_KEYS.includes(nameOf(member))) ||
    addsTo(seenSteps, step.entries.map(signatureOfMember).join())

  const all = entriesOf(get(workflow, 'jobs'))
  const hasTwinIds = new Set(all.map(job => nameOf(job).toLowerCase())).size < all.length
  const jobs = all.flatMap(member => {
    const { key, value: job } = member
    const steps = get(job, 'steps')
    if (job.kind !== 'mapping' || steps?.kind !== 'sequence' || steps.items.length >= MOST_ALIKE)
      return member
    const items = steps.items.filter(matters)
    const value = set(job, 'steps', { ...steps, items })
    const isRepeat =
      items.length === 0 &&
      !hasTwinIds &&
      SOUND_ID.test(nameOf(member)) &&
      !addsTo(seenJobs, value.entries.map(signatureOfMember).join())
    return isRepeat ? [] : { key, value }
  })
  return set(workflow, 'jobs', mapping(jobs))
}
