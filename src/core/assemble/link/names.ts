import type { JobNames } from '../../sources/configuration.js'
import { asScalar, asText, get, scalar, set, withText } from '../../yaml/tree.js'
import type { GuardedJob, Job } from './pipeline.js'

export function displayName(
  job: Pick<Job, 'sourceName' | 'stage' | 'package'>,
  form: Exclude<JobNames, 'source'>
): string {
  const { sourceName: name, stage, package: owner } = job
  if (form === 'name-first') return owner ? `${name} - ${owner.id} [${stage}]` : `${name} [${stage}]`
  return owner ? `[${stage}] ${owner.id} · ${name}` : `[${stage}] ${name}`
}

export function withDisplayName(given: GuardedJob, form: JobNames): Job {
  const written = get(given.body, 'name')
  const job = {
    ...given,
    sourceName: asText(written) || given.sourceId,
    ownName: written
  }
  // A map or a list is left for GitHub's parser to refuse.
  if (form === 'source' || (written && written.kind !== 'scalar')) return job
  const [node, name] = [asScalar(written), displayName(job, form)]
  return { ...job, body: set(job.body, 'name', node ? withText(node, name) : scalar(name, job.key.span)) }
}
