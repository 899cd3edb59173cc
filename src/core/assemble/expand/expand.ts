import type { Report } from '../../diagnostics/problem.js'
import { tooLarge } from '../../diagnostics/too-large.js'
import type { Sources } from '../../sources/sources.js'
import { isPresent } from '../../text/collections.js'
import { MAX_OUTPUT_BYTES } from '../../text/limits.js'
import { checkContracts } from './contracts.js'
import { checkStages, declareJobs, uniquePackages, type Declared } from './declare.js'
import { withInputs, type Filled } from './inputs.js'
import { checkMisplacedJobs } from './misplaced.js'

export interface Expanded {
  readonly sources: Filled
  readonly jobs: readonly Declared[]
}

/** The first phase: what each file says, once its inputs are in. */
export function expandSources(given: Sources, report: Report): Expanded {
  const packages = uniquePackages(given.packages, report)
  const loaded = {
    ...given,
    packages,
    isComplete: given.isComplete && packages.length === given.packages.length
  }
  // Even a disabled job has a line in the header.
  if (packages.reduce((sum, { hooks }) => sum + hooks.length, 0) * 20 > MAX_OUTPUT_BYTES) throw tooLarge()
  const sources = { ...loaded, packages: withInputs(loaded, report) }
  checkStages(sources, report)
  for (const source of [...packages, given.project].filter(isPresent))
    checkMisplacedJobs(source, given.configuration.stages, report)
  checkContracts(sources, report)
  return { sources, jobs: declareJobs(sources, report) }
}
