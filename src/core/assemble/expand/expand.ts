import type { Report } from '../../diagnostics/problem.js'
import { tooLarge } from '../../diagnostics/too-large.js'
import { changersOf, type Sources } from '../../sources/sources.js'
import { sumOf } from '../../text/collections.js'
import { MAX_OUTPUT_BYTES } from '../../text/limits.js'
import { checkRequires, withLocks } from './contracts.js'
import { declareJobs, uniquePackages, type DeclaredJob } from './declare.js'
import { InputSubstitution } from './input-substitution.js'
import { withInputs, type FilledSources } from './inputs.js'
import { checkMisplacedJobs } from './misplaced.js'
import { checkPlacement } from './placement.js'
import { withFragments } from './with-fragments.js'

export interface ExpandedSources {
  readonly sources: FilledSources
  readonly jobs: readonly DeclaredJob[]
}

/** The first phase: what each file says, once its inputs and fragments are in. */
export function expandSources(given: Sources, report: Report): ExpandedSources {
  const packages = uniquePackages(given.packages, report)
  const loaded = {
    ...given,
    packages,
    isComplete: given.isComplete && packages.length === given.packages.length
  }
  const files = [...packages, ...changersOf(given)]
  // Even a disabled job has a line in the header.
  if (sumOf(files, ({ hooks }) => hooks.length) * 20 > MAX_OUTPUT_BYTES) throw tooLarge()
  const substitution = new InputSubstitution(report)
  const sources = withFragments(
    { ...loaded, packages: withInputs(loaded, substitution, report) },
    substitution,
    report
  )
  checkPlacement(sources, report)
  for (const source of files) checkMisplacedJobs(source, given.configuration.stages, report)
  checkRequires(sources, report)
  return { sources, jobs: withLocks(declareJobs(sources, report), sources, report) }
}
