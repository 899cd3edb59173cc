import { phrase } from '../text/phrase.js'
import { jobMeaning } from '../workflow/meaning.js'
import { stepsOf } from '../workflow/steps.js'
import { useIn } from '../workflow/uses.js'
import {
  asText,
  entriesOf,
  find,
  get,
  nameOf,
  oneOrMany,
  removalOf,
  sequence,
  type Node
} from '../yaml/tree.js'
import { changedKeys, type Change, type Comparison } from './change.js'
import { stepChanges } from './steps.js'
import { valueChanges } from './values.js'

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
    const [steps, environments] = [stepChanges(id, before, after), environmentChanges(id, before, after)]
    const isToldElsewhere = (key: string): boolean =>
      key === 'steps'
        ? steps.length > 0 || !stepsOf(after).some(step => find(step, 'parallel'))
        : key === 'uses'
          ? !!useIn(after)?.remote && useIn(before)?.name === useIn(after)?.name
          : key === 'environment' &&
            environments.length > 0 &&
            [before, after].every(job => !get(job, key, 'url'))
    const ofKey = (key: string): Change[] => {
      if (key === 'steps' || isToldElsewhere(key))
        return [
          {
            kind: 'job-changed',
            message: phrase`job ${id} changes its ${key}`,
            at,
            isSummary: isToldElsewhere(key)
          }
        ]
      // One name and a list of that name are the same "needs".
      const sides =
        key === 'needs'
          ? { before: sequence(oneOrMany(get(before, key))), after: sequence(oneOrMany(get(after, key))) }
          : { before: get(before, key), after: get(after, key) }
      return valueChanges({ path: key, ...sides }).map(one => ({
        kind: 'job-changed',
        message: phrase`job ${id} ${one.words}`,
        at: one.at?.file.path ? one.at : at
      }))
    }
    return [...renamed, ...environments, ...changed.flatMap(ofKey), ...steps]
  })
}

export const rootChanges = ({ before, after }: Comparison): Change[] =>
  changedKeys(before, after)
    .filter(key => before && key !== 'on' && key !== 'jobs')
    .flatMap(key =>
      valueChanges({ path: key, before: get(before, key), after: get(after, key) }).map(({ words, at }) => ({
        kind: 'workflow-changed',
        message: phrase`the workflow ${words}`,
        at: at?.file.path ? at : find(after, key)?.key.span
      }))
    )
