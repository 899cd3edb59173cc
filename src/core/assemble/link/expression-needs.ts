import type { Problem, Report } from '../../diagnostics/problem.js'
import { isCondition } from '../../expressions/embedded.js'
import { readsOf } from '../../expressions/reads.js'
import { NO_STAGE } from '../../sources/hooks.js'
import type { Span } from '../../text/source-file.js'
import { quote } from '../../text/text.js'
import { mapCallOutputs } from '../../workflow/root.js'
import { locate, writtenAt } from '../../yaml/locate.js'
import { spliced } from '../../yaml/splice.js'
import { asMapping, mapScalars, type Entry, type Scalar } from '../../yaml/tree.js'
import type { CustomizedJob } from '../customize/directives.js'
import type { Ancestry } from './ancestry.js'
import { isOptionalIn, withMoreNeeds } from './needs.js'
import type { Dependency, ResolvedJob, JobWithNeeds } from './pipeline.js'
import type { JobIndex } from './references.js'

interface Reference {
  readonly name: string
  readonly at: () => Span
  /** Absent when the name fits no job. */
  readonly target: CustomizedJob | undefined
  readonly readsOutputs: boolean
}

/** Puts generated ids in place of the names that follow `context`, and tells `onReference` of each. */
function rewritten(
  node: Scalar,
  context: string,
  path: readonly string[],
  from: CustomizedJob | undefined,
  index: JobIndex,
  onReference: (reference: Reference) => void
): Scalar {
  if (typeof node.value !== 'string' || !/needs|jobs/i.test(node.value)) return node
  const splices = readsOf(context, node.value, isCondition(path)).flatMap(({ names: [word, property] }) => {
    if (!word) return []
    const { text: name, start, end } = word
    const at = (): Span => locate(node, start, end)
    const [target, other] = index.resolve(name, from, writtenAt(node, start)[0].span.file, at)
    if (other) return []
    onReference({ name, at, target, readsOutputs: property?.text.toLowerCase() === 'outputs' })
    return target && target.id.toLowerCase() !== name.toLowerCase() ? { start, end, text: target.id } : []
  })
  return spliced(node, splices)
}

function unavailable(
  { name, at, target }: Reference,
  from: CustomizedJob | undefined,
  index: JobIndex
): Problem {
  if (target?.off && isOptionalIn(target, at()))
    return {
      code: 'unknown-job',
      at: at(),
      message: `this reads ${quote(name)}, which is not enabled`,
      related: [{ at: target.off.at, message: 'the job is turned off here' }],
      hint: 'give the step or job that reads it the same "enabled", or enable the job that is read'
    }
  const [fault, hint] = !target
    ? ['there is no such job', index.hintFor(name, from)]
    : target.change === 'disabled'
      ? ['that job is disabled', 'keep that job, or change this value']
      : [
          `job ${quote(from?.id ?? '')} does not ${from?.stage === NO_STAGE ? 'have it in "needs"' : 'wait for that job'}`,
          `add that job to "needs"${from?.stage === NO_STAGE ? '' : ', or move one of the two jobs to another stage'}`
        ]
  return {
    code: 'needs-unavailable',
    at: at(),
    message: `this reads ${quote(name)}, but ${fault}, so the value is always empty`,
    hint
  }
}

/**
 * Resolves the jobs that a job's expressions read. GitHub shows a job only its direct `needs`, so in a staged
 * pipeline one that runs earlier becomes one. Without stages, `needs` stays as it is written.
 * @param isSure False when an error may hide jobs or dependencies.
 */
export function withExpressionNeeds(
  job: JobWithNeeds,
  index: JobIndex,
  ancestry: Ancestry,
  isSure: boolean,
  report: Report
): JobWithNeeds & Pick<ResolvedJob, 'outputsRead'> {
  const more = new Map<string, Dependency>()
  const outputsRead = new Set<string>()
  const onReference = (reference: Reference): void => {
    const { target, at, readsOutputs } = reference
    const isSeen = ({ id }: CustomizedJob): boolean =>
      job.stage === NO_STAGE ? job.needs.some(need => need.id === id) : ancestry.waitsFor(job.id, id)
    if (target && !target.off && isSeen(target)) {
      if (!more.has(target.id)) more.set(target.id, { reason: 'read', id: target.id, at: at() })
      if (readsOutputs) outputsRead.add(target.id)
    } else if (isSure) report(unavailable(reference, job, index))
  }
  const rewrite = (node: Scalar, path: readonly string[] = []): Scalar =>
    rewritten(node, 'needs', path, job, index, onReference)
  const body = asMapping(mapScalars(job.body, rewrite, rewrite)) ?? job.body
  return withMoreNeeds({ ...job, body, outputsRead: [...outputsRead] }, [...more.values()])
}

/** Resolves the `jobs.<id>` of `on.workflow_call.outputs`. */
export function withOutputJobs(
  member: Entry,
  index: JobIndex,
  isSure: (name: string) => boolean,
  report: Report
): Entry {
  const onReference = (reference: Reference): void => {
    if (isSure(reference.name) && (!reference.target || reference.target.change === 'disabled'))
      report(unavailable(reference, undefined, index))
  }
  return mapCallOutputs(member, node => rewritten(node, 'jobs', [], undefined, index, onReference))
}
