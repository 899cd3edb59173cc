import * as core from '@actions/core'
import { isStale } from '../core/changes/existing.js'
import { hasErrors } from '../core/diagnostics/diagnostic.js'
import { phraseText } from '../core/text/phrase.js'
import { NPX_COMMAND } from '../core/text/product.js'
import { oneLine } from '../core/text/text.js'
import { propose, type ProposalResult } from '../pull-request/propose.js'
import { refresh } from '../remote/refresh.js'
import { serverOf } from '../remote/server.js'
import { checkedCopiesText, copyCommand, copyVerdict } from '../report/copies.js'
import { checkedText, prunedText, writtenText } from '../report/drift.js'
import { diagnosticsText } from '../report/folding.js'
import type { PlanView } from '../report/plan-view.js'
import { jobSummary } from '../report/summary.js'
import { absorbCommandFor, mendCommand, verdict } from '../report/verdict.js'
import { planConverging, withFormerLibrary } from '../workspace/operations/converge/converge.js'
import { forChecking, hasDrift } from '../workspace/plan/check-plan.js'
import { isStaleCopy } from '../workspace/plan/plan-copies.js'
import { failedPlan, removalsIn, type PlannedCopy, type PlannedWorkflow } from '../workspace/plan/plan.js'
import { withSafePruning } from '../workspace/plan/prune.js'
import { forWriting, writePlan } from '../workspace/plan/write-plan.js'
import { readAccess, readMode, readPlanOptions, readPullSettings, type Mode } from './inputs.js'
import { annotate, annotationsOf, log, writeSummary, type Annotation } from './log.js'
import { isOnOrganization, refuseOrganizationInputs, runOnOrganization } from './organization.js'

const staleAnnotation = (planned: PlannedWorkflow): Annotation => ({
  level: 'error',
  title: 'Stale workflow',
  file: planned.output.path,
  message: [
    verdict(planned, false),
    `Run: ${mendCommand(planned)}`,
    `Or, with nothing installed: ${mendCommand(planned, undefined, NPX_COMMAND)}`,
    ...(absorbCommandFor(planned)
      ? [`If the workflow is right, take its edits into the sources: ${absorbCommandFor(planned)}`]
      : [])
  ].join('\n')
})

const staleCopyAnnotation = (copy: PlannedCopy): Annotation => ({
  level: 'error',
  title: 'Stale copy',
  file: copy.place.path,
  message: `${phraseText(copyVerdict(copy), oneLine)}\nRun: ${copyCommand(copy)}`
})

async function summarize({ plan, result }: ProposalResult, view: PlanView): Promise<void> {
  if (!process.env.GITHUB_STEP_SUMMARY) return
  const lead =
    result && result.verdict + (result.pull ? ` [#${result.pull.number}](${encodeURI(result.pull.url)})` : '')
  await writeSummary(jobSummary(plan, view, lead))
}

function setOutputs({ plan, result }: ProposalResult): void {
  const [{ workflows }, pruned] = [plan, removalsIn(plan)]
  if (workflows.length + plan.copies.length + pruned.length === 0 && !result) return
  core.setOutput(
    'changed',
    pruned.length > 0 || hasDrift(plan) || plan.files.some(({ kind }) => kind === 'copy')
  )
  core.setOutput('path', workflows.map(({ output }) => output.path).join('\n'))
  if (result) core.setOutput('pull-request-operation', result.operation)
  if (!result?.pull) return
  core.setOutput('pull-request-number', result.pull.number)
  core.setOutput('pull-request-url', result.pull.url)
}

async function present(done: ProposalResult): Promise<number> {
  const {
    plan: { diagnostics, workflows },
    isWritten,
    result
  } = done
  const view = { isWritten, server: serverOf(process.env) }
  const failing = workflows.filter(({ existing }) => !isWritten && isStale(existing))
  log(isWritten ? writtenText(done.plan, view) : checkedText(done.plan, view))
  const staleCopies = isWritten ? [] : done.plan.copies.filter(isStaleCopy)
  if (!isWritten) log(checkedCopiesText(done.plan, view))
  log(prunedText(done.plan))
  log(diagnosticsText(diagnostics, 'action'))
  if (result) log(`${result.verdict} ${result.pull?.url ?? ''}`)
  annotate([
    ...failing.map(staleAnnotation),
    ...staleCopies.map(staleCopyAnnotation),
    ...annotationsOf(diagnostics)
  ])
  setOutputs(done)
  await summarize(done, view)
  return hasErrors(diagnostics) || failing.length + staleCopies.length > 0
    ? core.ExitCode.Failure
    : core.ExitCode.Success
}

async function runOnCheckout(mode: Mode): Promise<ProposalResult> {
  refuseOrganizationInputs(mode)
  const options = readPlanOptions(mode)
  const [server, settings] = [readAccess(mode), mode === 'pull-request' ? readPullSettings() : undefined]
  const converging = server || options.fix ? await withFormerLibrary(options) : options
  const plan = server ? await refresh(converging, server) : planConverging(converging)
  if (settings) return propose(await withSafePruning(plan, options), options, settings)
  if (mode === 'check') return { plan: forChecking(plan, options.strict), isWritten: false }
  return { plan: writePlan(await forWriting(plan, options), options), isWritten: true }
}

/** Runs the Action and gives its exit status. */
export async function main(): Promise<number> {
  try {
    const mode = readMode()
    return await (isOnOrganization(mode) ? runOnOrganization(mode) : present(await runOnCheckout(mode)))
  } catch (error) {
    return present({ plan: failedPlan(error), isWritten: false })
  }
}
