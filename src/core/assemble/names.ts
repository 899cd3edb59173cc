import type { JobNames } from '../sources/configuration.js'
import { asScalar, get, isNull, scalar, set, textOf, withText, type Mapping } from '../yaml/tree.js'
import type { Job } from './pipeline.js'

export function displayName(name: string, { stage, package: owner }: Job, form: JobNames): string {
  if (form === 'source') return name
  if (form === 'name-first') return owner ? `${name} - ${owner.id} [${stage}]` : `${name} [${stage}]`
  return owner ? `[${stage}] ${owner.id} · ${name}` : `[${stage}] ${name}`
}

export function withDisplayName(job: Job, form: JobNames): Mapping {
  const written = get(job.body, 'name')
  // A map or a list is left for GitHub's parser to refuse.
  if (form === 'source' || (written && written.kind !== 'scalar')) return job.body
  const node = written && !isNull(written) ? asScalar(written) : undefined
  const name = displayName((node && textOf(node)) || job.sourceId, job, form)
  return set(job.body, 'name', node ? withText(node, name) : scalar(name, job.key.span))
}
