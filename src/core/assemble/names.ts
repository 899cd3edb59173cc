import type { JobNames } from '../sources/configuration.js'
import { asScalar, asText, get, scalar, set, withText } from '../yaml/tree.js'
import type { Job } from './pipeline.js'

/** The job's `name` in the sources, else its id there. */
export const sourceNameOf = ({ sourceName, sourceId }: Job): string => sourceName ?? sourceId

export function displayName(job: Job, form: Exclude<JobNames, 'source'>): string {
  const [name, { stage, package: owner }] = [sourceNameOf(job), job]
  if (form === 'name-first') return owner ? `${name} - ${owner.id} [${stage}]` : `${name} [${stage}]`
  return owner ? `[${stage}] ${owner.id} · ${name}` : `[${stage}] ${name}`
}

export function withDisplayName(given: Job, form: JobNames): Job {
  const written = get(given.body, 'name')
  const job = { ...given, sourceName: asText(written) || undefined }
  // A map or a list is left for GitHub's parser to refuse.
  if (form === 'source' || (written && written.kind !== 'scalar')) return job
  const [node, name] = [asScalar(written), displayName(job, form)]
  return { ...job, body: set(job.body, 'name', node ? withText(node, name) : scalar(name, job.key.span)) }
}
