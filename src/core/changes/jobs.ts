import { namesOf, phrase } from '../text/phrase.js'
import { jobMeaning } from '../workflow/meaning.js'
import { stepsOf } from '../workflow/steps.js'
import { useIn } from '../workflow/uses.js'
import { asText, entriesOf, find, get, nameOf, removalOf, type Node } from '../yaml/tree.js'
import { changedKeys, type Change, type Comparison } from './change.js'
import { stepChanges } from './steps.js'

const environmentOf = (job: Node): string | undefined =>
  asText(get(job, 'environment')) ?? asText(get(job, 'environment', 'name'))

/** An environment holds a deploy's approvals and secrets. */
function environmentChanges(id: string, before: Node, after: Node): Change[] {
  const [from, to] = [environmentOf(before), environmentOf(after)]
  if (from === to) return []
  const message =
    to === undefined
      ? phrase`job ${id} leaves environment ${from ?? ''}, and its protection rules`
      : phrase`job ${id} now runs in environment ${to}${from === undefined ? [] : phrase`, not ${from}`}`
  return [
    {
      kind: 'environment-changed',
      message,
      at: (get(after, 'environment') ?? removalOf(after, 'environment'))?.span
    }
  ]
}

export function jobChanges({ jobs, after: workflow }: Comparison): Change[] {
  const keys = new Map(entriesOf(get(workflow, 'jobs')).map(member => [nameOf(member), member.key]))
  return jobs.flatMap(({ id, oldId, before, after }): Change[] => {
    const at = keys.get(id)?.span
    if (!after) return [{ kind: 'job-removed', message: phrase`job ${id} is removed` }]
    if (!before) return [{ kind: 'job-added', message: phrase`job ${id} is added`, at }]
    const changed = changedKeys(jobMeaning(before), jobMeaning(after))
    const renamed: Change[] =
      oldId === undefined ? [] : [{ kind: 'job-renamed', message: phrase`job ${oldId} is now ${id}`, at }]
    if (changed.length === 0) return renamed
    const message = phrase`job ${id} changes its ${namesOf(changed)}`
    const steps = stepChanges(id, before, after)
    const isOfSteps =
      changed[0] === 'steps' && (steps.length > 0 || !stepsOf(after).some(step => find(step, 'parallel')))
    const isOfRef =
      changed[0] === 'uses' && !!useIn(after)?.remote && useIn(before)?.name === useIn(after)?.name
    const isSummary = changed.length === 1 && (isOfSteps || isOfRef)
    return [
      ...renamed,
      ...environmentChanges(id, before, after),
      { kind: 'job-changed', message, at, isSummary },
      ...steps
    ]
  })
}

export const rootChanges = ({ before, after }: Comparison): Change[] =>
  changedKeys(before, after)
    .filter(key => before && key !== 'on' && key !== 'jobs')
    .map(key => ({
      kind: 'workflow-changed',
      message: phrase`the workflow's ${key} changes`,
      at: find(after, key)?.key.span
    }))
