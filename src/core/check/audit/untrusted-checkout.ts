import { inRunOrder } from '../../assemble/link/cycles.js'
import { requiredBy, type Job } from '../../assemble/link/pipeline.js'
import { IGNORE_PROBLEMS } from '../../diagnostics/problem.js'
import { conditionOf } from '../../expressions/condition.js'
import type { Flow } from '../../expressions/flow.js'
import { truthOf, type Facts } from '../../expressions/value.js'
import type { Span } from '../../text/source-file.js'
import { locate } from '../../yaml/locate.js'
import { asScalar, asText, find, get, type ScalarValue } from '../../yaml/tree.js'
import { inputOf, type Rule, type Step } from '../subject.js'
import { flowsIn, interpolationsIn } from './interpolations.js'

/** For each trigger that has the repository's secrets: what names the pull request's own code. */
const HEADS: Readonly<Record<string, RegExp>> = {
  pull_request_target:
    /^github\.(head_ref|event\.pull_request\.(merge_commit_sha|head\.(sha|ref|repo\.(full_name|clone_url))))$/,
  workflow_run:
    /^github\.event\.workflow_run\.(head_sha|head_branch|head_commit\.id|head_repository\.full_name|pull_requests\.[^.]+\.head\.(sha|ref))$/
}

const FORK = 'the fork'
const BASE =
  /^github\.(repository(_id|_owner)?|event\.(repository|pull_request\.base\.repo|workflow_run\.repository)\.(full_name|id|owner\.login))$/

/** A run for a fork's open pull request, so that a condition which rules that out raises no alarm. */
function forkRun(trigger: string): Facts {
  const values: readonly [RegExp, ScalarValue][] = [
    [/^github\.event_name$/, trigger],
    [/^github\.event\.workflow_run\.event$/, 'pull_request'],
    [/^github\.event\.pull_request\.merged$/, false],
    [/^github\.event\.pull_request\.merged_at$/, null],
    [/\.(head\.repo|head_repository)\.fork$/, true],
    [/\.(head\.repo|head_repository)\.(full_name|id|owner\.login)$|\.pull_request\.user\.login$/, FORK]
  ]
  // Of the base, all that is known is that it is not the fork.
  const known: Facts['known'] = (path, other) =>
    BASE.test(path) && other === FORK ? 'the base' : values.find(([pattern]) => pattern.test(path))?.[1]
  return { success: undefined, known }
}

/** The ids of the jobs that such a run skips, by their own condition or after one that they wait for. */
function skippedIn(jobs: readonly Job[], facts: Facts): Set<string> {
  const skipped = new Set<string>()
  for (const job of inRunOrder(jobs, IGNORE_PROBLEMS)) {
    const awaited = job.condition?.callsStatus
      ? []
      : job.guard
        ? requiredBy(job)
        : job.needs.map(({ id }) => id)
    if (truthOf(job.condition?.tree, facts) === false || awaited.some(id => skipped.has(id)))
      skipped.add(job.id)
  }
  return skipped
}

/** Where a step names the pull request's code for checking out, if it does. */
function checkoutIn(step: Step, head: RegExp, facts: Facts): Span | undefined {
  const isHead = ({ path }: Flow): boolean => head.test(path.join('.'))
  if (step.action === 'actions/checkout') {
    const [ref, repository] = [inputOf(step, 'ref'), inputOf(step, 'repository')]
    const isPullRef = /^(\$\{\{\s*format\(')?(refs\/)?pull\//.test(asText(ref) ?? '')
    return isPullRef
      ? ref?.span
      : [ref, repository].find(node => flowsIn(node, step.envs, facts).some(isHead))?.span
  }
  const run = asScalar(get(step.node, 'run'))
  const text = asText(run) ?? ''
  const command = /(?<=^[ \t]{0,80}|[;&] )gh pr checkout\b/m.exec(text)
  const start =
    command?.index ??
    interpolationsIn(run, step.envs, facts).find(
      one =>
        one.flows.some(isHead) &&
        /\bgit +(checkout|switch|reset +--hard)( +-\S+)* +["']?$/.test(
          text.slice(Math.max(0, one.start - 100), one.start)
        )
    )?.start
  return run && start !== undefined ? locate(run, start, start + 14) : undefined
}

export const untrustedCheckout: Rule = ({ root, triggers, jobs, steps }, report) => {
  for (const [trigger, head] of Object.entries(HEADS).filter(([name]) => triggers.includes(name))) {
    const facts = forkRun(trigger)
    const skipped = skippedIn(jobs, facts)
    const on = find(get(root, 'on'), trigger)?.key ?? get(root, 'on')
    for (const step of steps) {
      const at = checkoutIn(step, head, facts)
      if (!at || skipped.has(step.job.id) || truthOf(conditionOf(step.node)?.tree, facts) === false) continue
      report({
        code: 'untrusted-checkout',
        at,
        message: `this step checks out a pull request's own code under ${trigger}, where a fork's code gets the repository's secrets and token`,
        related: on && [{ at: on.span, message: 'the trigger is here' }],
        hint: 'build pull requests under pull_request, and pass only data to this workflow, as an artifact'
      })
    }
  }
}
