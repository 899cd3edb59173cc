import type { Problem } from '../../diagnostics/problem.js'
import { abandonedWaiters, unknownAwaited } from './awaited-workflows.js'
import { concurrencyClashes } from './concurrency-clash.js'
import type { GeneratedWorkflow, RepositoryWorkflows } from './repository.js'

/** The problems of a generated workflow that show only beside the repository's other workflows. */
export const problemsAcross = (own: GeneratedWorkflow, repository: RepositoryWorkflows): Problem[] => [
  ...concurrencyClashes(own, repository),
  ...unknownAwaited(own, repository),
  ...abandonedWaiters(own, repository)
]
