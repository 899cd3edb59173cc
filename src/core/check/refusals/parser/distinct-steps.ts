import { entriesOf, get, mapping, nameOf, set, type Mapping, type Node } from '../../../yaml/tree.js'

// GitHub's parser is the slowest part of a run, and most steps look alike to it. It judges a step without
// regard to the others, but for these keys:
const RELATED_KEYS = ['id', 'background', 'wait', 'wait-all', 'cancel', 'parallel']

/** It also makes ids for steps, and runs out of them after this many alike. */
const MOST_ALIKE = 1000

/** Under these it takes any text, and reads only the expressions in it. */
const FREE_TEXT_KEYS = ['name', 'run', 'working-directory', 'with', 'env']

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

/** The workflow without each step that is like an earlier one. If this has no fault, the whole has none. */
export function withDistinctSteps(workflow: Mapping): Mapping {
  const seen = new Set<string>()
  const isNew = (step: Node): boolean => {
    if (step.kind !== 'mapping' || step.entries.some(member => RELATED_KEYS.includes(nameOf(member))))
      return true
    const signature = step.entries
      .map(
        member =>
          signatureOf(member.key, false) + signatureOf(member.value, FREE_TEXT_KEYS.includes(nameOf(member)))
      )
      .join()
    return seen.size < seen.add(signature).size
  }
  const jobs = entriesOf(get(workflow, 'jobs')).map(({ key, value: job }) => {
    const steps = get(job, 'steps')
    const isPlain = job.kind === 'mapping' && steps?.kind === 'sequence' && steps.items.length < MOST_ALIKE
    return { key, value: isPlain ? set(job, 'steps', { ...steps, items: steps.items.filter(isNew) }) : job }
  })
  return set(workflow, 'jobs', mapping(jobs))
}
