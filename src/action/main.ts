import * as core from '@actions/core'
import { isStale } from '../core/changes/existing.js'
import { hasErrors } from '../core/diagnostics/diagnostic.js'
import { NPX_COMMAND } from '../core/text/product.js'
import { messageOf } from '../core/text/text.js'
import { propose, type Proposed } from '../pull-request/propose.js'
import { refresh } from '../remote/refresh.js'
import { diagnosticText } from '../report/diagnostics.js'
import { checkedText, prunedText, writtenText } from '../report/drift.js'
import { jobSummary } from '../report/summary.js'
import { absorbCommandFor, mendCommand, verdict } from '../report/verdict.js'
import { assembleAll } from '../workspace/operations/assemble-all.js'
import type { Built } from '../workspace/operations/build.js'
import { asCheck } from '../workspace/operations/check.js'
import { failure } from '../workspace/operations/outcome.js'
import { regenerate } from '../workspace/operations/regenerate.js'
import { readAccess, readMode, readPullSettings, readRequest } from './inputs.js'
import { annotate, annotationOf, log, type Annotation } from './log.js'

const staleAnnotation = (built: Built): Annotation => ({
  level: 'error',
  title: 'Stale workflow',
  file: built.output.path,
  message: [
    verdict(built, false),
    `Run: ${mendCommand(built)}`,
    `Or, with nothing installed: ${mendCommand(built, undefined, NPX_COMMAND)}`,
    ...(absorbCommandFor(built)
      ? [`If the workflow is right, and not its sources: ${absorbCommandFor(built)}`]
      : [])
  ].join('\n')
})

async function summarize({ outcome, result }: Proposed): Promise<void> {
  if (!process.env.GITHUB_STEP_SUMMARY) return
  const lead =
    result && result.verdict + (result.pull ? ` [#${result.pull.number}](${encodeURI(result.pull.url)})` : '')
  try {
    await core.summary.addRaw(jobSummary(outcome, lead)).write()
  } catch (error) {
    log(`The job summary was not written: ${messageOf(error)}`)
  }
}

function setOutputs({ outcome: { workflows, pruned }, result }: Proposed): void {
  if (workflows.length + pruned.length === 0 && !result) return
  core.setOutput('changed', pruned.length > 0 || workflows.some(({ existing }) => isStale(existing)))
  core.setOutput('path', workflows.map(({ output }) => output.path).join('\n'))
  if (result) core.setOutput('pull-request-operation', result.operation)
  if (!result?.pull) return
  core.setOutput('pull-request-number', result.pull.number)
  core.setOutput('pull-request-url', result.pull.url)
}

async function present(done: Proposed): Promise<number> {
  const {
    outcome: { diagnostics, workflows, isWritten },
    result
  } = done
  const failing = workflows.filter(({ existing }) => !isWritten && isStale(existing))
  log(isWritten ? writtenText(done.outcome) : workflows.map(built => checkedText(built)).join('\n'))
  log(prunedText(done.outcome))
  log(diagnostics.map(one => diagnosticText(one)).join('\n'))
  if (result) log(`${result.verdict} ${result.pull?.url ?? ''}`)
  annotate([...failing.map(staleAnnotation), ...diagnostics.map(annotationOf)])
  setOutputs(done)
  await summarize(done)
  return hasErrors(diagnostics) || failing.length > 0 ? core.ExitCode.Failure : core.ExitCode.Success
}

async function run(): Promise<Proposed> {
  const mode = readMode()
  const request = readRequest(mode)
  const [access, settings] = [readAccess(mode), mode === 'pull-request' ? readPullSettings() : undefined]
  const assembled = access ? await refresh(request, access) : assembleAll(request)
  if (settings) return propose(assembled, request, settings)
  return { outcome: mode === 'check' ? asCheck(assembled, request) : regenerate(assembled, request) }
}

/** Runs the Action and gives its exit status. */
export const main = async (): Promise<number> =>
  present(await run().catch((error: unknown) => ({ outcome: failure(error) })))
