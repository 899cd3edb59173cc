import { asMapping, asText, get, itemsOf, set, type Mapping } from '../../../yaml/tree.js'
import { FINDER_ID } from './finder.js'
import { FIRST_SCRIPT } from './first-script.js'

// Users have committed workflows with the first form of the job that finds the changed files. It checked out into
// the workspace itself, had no step that cleans up, and compared a merge group with the entry ahead of it.

const FIRST_BASE =
  '${{ github.event.pull_request.base.sha || github.event.merge_group.base_sha || github.event.before }}'

/**
 * An existing workflow with today's form of that job in place of the first; nothing if it does not have the first.
 * All that the sources decide, such as the runner and the patterns, stays as the existing workflow has it.
 */
export function withTodaysFinder(existing: Mapping, today: Mapping): Mapping | undefined {
  const jobs = asMapping(get(existing, 'jobs'))
  const job = asMapping(get(jobs, FINDER_ID))
  const steps = get(job, 'steps')
  const [checkout, match, ...others] = itemsOf(steps).map(asMapping)
  const [inputs, env] = [asMapping(get(checkout, 'with')), asMapping(get(match, 'env'))]
  if (!jobs || !job || steps?.kind !== 'sequence' || !checkout || !match || !inputs || !env) return undefined
  const isFirstForm =
    others.length === 0 &&
    !get(inputs, 'path') &&
    asText(get(env, 'BASE')) === FIRST_BASE &&
    asText(get(match, 'run')) === FIRST_SCRIPT

  const [newCheckout, newMatch, cleanUp] = itemsOf(get(today, 'jobs', FINDER_ID, 'steps'))
  const [folder, base, script] = [
    get(newCheckout, 'with', 'path'),
    get(newMatch, 'env', 'BASE'),
    get(newMatch, 'run')
  ]
  if (!isFirstForm || !folder || !base || !script || !cleanUp) return undefined
  const items = [
    set(checkout, 'with', set(inputs, 'path', folder)),
    set(set(match, 'env', set(env, 'BASE', base)), 'run', script),
    cleanUp
  ]
  return set(existing, 'jobs', set(jobs, FINDER_ID, set(job, 'steps', { ...steps, items })))
}
