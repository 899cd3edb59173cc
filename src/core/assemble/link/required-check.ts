import type { Report } from '../../diagnostics/problem.js'
import type { Configuration } from '../../sources/configuration.js'
import { quote } from '../../text/text.js'
import {
  asScalar,
  asText,
  entry,
  find,
  get,
  mapping,
  scalar,
  sequence,
  textOf,
  type Entry,
  type Scalar
} from '../../yaml/tree.js'
import { bashKeys, generatedJob } from './generated-job.js'
import { withMoreNeeds } from './needs.js'
import type { Job } from './pipeline.js'

const ID = 'required-check'

const SCRIPT = `echo "Results: $RESULTS"
for result in $RESULTS; do
  if [ "$result" != success ] && [ "$result" != skipped ]; then
    echo "::error::A job failed or was cancelled."
    exit 1
  fi
done
`

export const isRequiredCheck = (id: string, { keys }: Configuration): boolean =>
  id.toLowerCase() === ID && find(keys, 'required_check') !== undefined

function reportClashes(name: Scalar, jobs: readonly Job[], report: Report): void {
  for (const job of jobs) {
    const hasId = job.id.toLowerCase() === ID
    if (hasId || (asText(get(job.body, 'name')) ?? job.id) === textOf(name))
      report({
        code: 'duplicate-id',
        at: job.key.span,
        message: `job ${quote(job.id)} has the ${hasId ? 'id' : 'name'} of the required check`,
        related: [{ at: name.span, message: '"required_check" is set here' }],
        hint: 'rename this job'
      })
  }
}

/** The last job. It names every other, since a timeout shows only to the jobs that do. */
export function requiredCheck(configuration: Configuration, jobs: readonly Job[], report: Report): Job[] {
  const { keys } = configuration
  const setting = find(keys, 'required_check')
  const name = asScalar(get(setting?.value, 'name') ?? setting?.value)
  if (!setting || !name) return []
  reportClashes(name, jobs, report)
  if (jobs.some(({ id }) => id.toLowerCase() === ID)) return []

  const at = setting.key.span
  const text = (key: string, value: string): Entry => entry(key, scalar(value, at))
  const step = [
    entry('env', mapping([text('RESULTS', "${{ join(needs.*.result, ' ') }}")], at)),
    ...bashKeys(SCRIPT, keys, at)
  ]
  const body = [
    entry('name', name),
    text('if', 'always()'),
    entry('runs-on', get(setting.value, 'runs-on') ?? scalar('ubuntu-latest', at)),
    entry('permissions', mapping([], at)),
    entry('steps', sequence([mapping(step, at)], at))
  ]
  const job = generatedJob(ID, 'required check', body, configuration, at)
  return [
    withMoreNeeds(
      job,
      jobs.map(({ id }) => ({ reason: 'check', id }))
    )
  ]
}
