import { hasFailedChange } from '../assemble/expand/declare.js'
import type { Pipeline } from '../assemble/link/pipeline.js'
import { noting, type Report } from '../diagnostics/problem.js'
import type { LocalFiles } from '../workflow/local.js'
import { audit } from './audit/audit.js'
import { alwaysTrue } from './mistakes/always-true.js'
import { artifactClashes } from './mistakes/artifact-clash.js'
import { unavailableArtifacts } from './mistakes/artifact-unavailable.js'
import { filteredCheck } from './mistakes/check-filtered.js'
import { computedJobs } from './mistakes/computed-job.js'
import { concurrencyDeadlocks } from './mistakes/concurrency-deadlock.js'
import { deadTriggers } from './mistakes/dead-trigger.js'
import { emptyReads } from './mistakes/empty-reads.js'
import { functionArguments } from './mistakes/function-argument.js'
import { inputsAsText } from './mistakes/input-as-text.js'
import { localFiles } from './mistakes/local-files.js'
import { matrixGaps } from './mistakes/matrix-gap.js'
import { matrixValues } from './mistakes/matrix-value.js'
import { missingCheckouts } from './mistakes/missing-checkout.js'
import { neverEqual } from './mistakes/never-equal.js'
import { checkNumberSpelling } from './mistakes/number-spelling.js'
import { oddValues } from './mistakes/odd-values.js'
import { cancelledPaths } from './mistakes/paths-cancelled.js'
import { runnerLabels } from './mistakes/runner-label.js'
import { shortJobNames } from './mistakes/short-job-names.js'
import { templatePlaceholders } from './mistakes/template-placeholder.js'
import { triggerInputs } from './mistakes/trigger-input.js'
import { unknownIgnores } from './mistakes/unknown-ignore.js'
import { unknownShells } from './mistakes/unknown-shell.js'
import { workflowCommands } from './mistakes/workflow-commands.js'
import { wrongTypes } from './mistakes/wrong-type.js'
import { badCall } from './refusals/calls.js'
import { badConcurrency } from './refusals/concurrency.js'
import { longExpressions } from './refusals/lengths.js'
import { badMatrix } from './refusals/matrix.js'
import { parserFaults } from './refusals/parser/faults.js'
import { badSteps } from './refusals/steps.js'
import { badTriggers } from './refusals/triggers.js'
import { badUses } from './refusals/uses.js'
import { subjectOf, type PartRule, type Rule } from './subject.js'
import { checkUnusedJobs } from './unused-jobs.js'

const REFUSALS: readonly PartRule[] = [
  badTriggers,
  badUses,
  badSteps,
  badMatrix,
  badConcurrency,
  badCall,
  longExpressions
]

/** What GitHub runs, but not as it was meant. Each keeps quiet where it cannot know. */
const MISTAKES: readonly PartRule[] = [
  emptyReads,
  computedJobs,
  shortJobNames,
  alwaysTrue,
  wrongTypes,
  functionArguments,
  neverEqual,
  inputsAsText,
  localFiles,
  missingCheckouts,
  matrixGaps,
  matrixValues,
  triggerInputs,
  deadTriggers,
  concurrencyDeadlocks,
  runnerLabels,
  unknownShells,
  workflowCommands,
  oddValues
]

/** The mistakes that take the whole workflow to see. */
const WORKFLOW_MISTAKES: readonly Rule[] = [
  filteredCheck,
  artifactClashes,
  unavailableArtifacts,
  cancelledPaths,
  templatePlaceholders,
  unknownIgnores
]

/** Checks the assembled workflow, and reports at the sources. */
export function check(pipeline: Pipeline, path: string | undefined, files: LocalFiles, report: Report): void {
  const subject = subjectOf(pipeline, path, files)
  const refusals = noting(report)
  const faults = parserFaults(pipeline, refusals.note)
  for (const part of subject.parts) {
    const refused = noting(refusals.note)
    for (const rule of REFUSALS) rule(part, subject, refused.note)
    checkNumberSpelling(part.body, report)
    if (part.job && hasFailedChange(part.job)) continue
    const follows = faults.get(part.job?.id) ?? refused.problems[0] ?? faults.get(undefined)
    for (const rule of MISTAKES) rule(part, subject, problem => report({ ...problem, follows }))
  }
  for (const rule of WORKFLOW_MISTAKES) rule(subject, report)
  checkUnusedJobs(pipeline, subject, refusals.problems, report)
  audit(subject, report)
}
