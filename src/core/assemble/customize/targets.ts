import type { Problem, Report } from '../../diagnostics/problem.js'
import { didYouMean } from '../../diagnostics/suggest.js'
import { NO_STAGE, type JobSource } from '../../sources/hooks.js'
import { checkId } from '../../sources/ids.js'
import type { Layer } from '../../sources/layer.js'
import type { Directive, ProjectHook } from '../../sources/project.js'
import { changersOf, noSuchPackage, type Changer } from '../../sources/sources.js'
import { groupBy } from '../../text/collections.js'
import { listOf, oneLine, quote } from '../../text/text.js'
import { asText, textOf } from '../../yaml/tree.js'
import { lockedProblem } from '../expand/contracts.js'
import { holdsAgainst, providerOf, type DeclaredJob } from '../expand/declare.js'
import type { FilledSources } from '../expand/inputs.js'

/** An entry with a directive, and the file that it is in. */
export interface JobChange {
  readonly hook: ProjectHook
  readonly directive: Directive
  readonly by: Changer
}

const placed = ({ sourceId, stage }: DeclaredJob): string =>
  stage === NO_STAGE ? sourceId : `${sourceId} (${stage})`

function noSuchJob(
  { hook: { stage }, directive: { providedBy, job } }: JobChange,
  provided: readonly DeclaredJob[],
  isOwn: boolean
): Problem {
  const id = textOf(job)
  const elsewhere = provided.filter(other => other.sourceId === id)
  const siblings = provided
    .filter(other => stage === NO_STAGE || other.stage === stage)
    .map(other => other.sourceId)
  const [their, they] = providedBy ? ['its', 'it has'] : ['their', 'they have']
  const existing =
    provided.length > 0 ? `${their} jobs are ${listOf(provided.map(placed))}` : `${they} no jobs`
  const lead =
    elsewhere.length > 0
      ? `that job is in stage ${listOf(elsewhere.map(other => quote(other.stage)))}, so move this entry there;`
      : didYouMean(id, siblings)
  const subject = providedBy
    ? `${provided[0]?.base ? 'base' : 'package'} ${quote(textOf(providedBy))} has no`
    : 'no base or package has a'
  return {
    code: 'unknown-target',
    at: job.span,
    message: `${subject} job ${quote(id)}${stage === NO_STAGE ? '' : ` in stage ${quote(stage)}`}`,
    related: elsewhere.map(other => ({ at: other.key.span, message: `${quote(id)} is declared here` })),
    hint: isOwn
      ? "that job is this repository's own, so edit it directly where it is declared"
      : lead
        ? `${lead} ${existing}`
        : existing
  }
}

const ambiguousTarget = ({ job }: Directive, fitting: readonly DeclaredJob[]): Problem => ({
  code: 'ambiguous-job',
  at: job.span,
  message: `${quote(textOf(job))} fits ${listOf(fitting.map(({ id }) => id))}`,
  related: fitting.slice(0, 10).map(({ key }) => ({ at: key.span, message: 'this job matches' })),
  hint:
    new Set(fitting.map(providerOf)).size > 1
      ? `say which package or base the job comes from, as in {provided_by: ${oneLine(fitting.map(providerOf)[0] ?? '')}}`
      : 'put this entry under "hooks", below the name of the job\'s stage'
})

/** Which entries change which job, from the lowest file up. */
export function findTargets(
  jobs: readonly DeclaredJob[],
  sources: FilledSources,
  report: Report
): Map<DeclaredJob, JobChange[]> {
  const { configuration, packages, isComplete } = sources
  const [bySourceId, byId] = [groupBy(jobs, job => job.sourceId), new Map(jobs.map(job => [job.id, job]))]
  const stages = new Set([NO_STAGE, ...(configuration.stages ?? [])])
  const hasSoundStages = (source: JobSource): boolean =>
    source.stageKeys.every(key => stages.has(textOf(key)))

  const targetOf = (change: JobChange): DeclaredJob | undefined => {
    const { hook, directive, by } = change
    const [id, provider] = [textOf(directive.job), asText(directive.providedBy)]
    const isProvided = (job: DeclaredJob): boolean =>
      (job.package ? job.source.level <= by.level : !!job.base && job.source.level < by.level) &&
      (provider ?? providerOf(job)) === providerOf(job)
    const fits = (job: DeclaredJob): boolean =>
      isProvided(job) && (hook.stage === NO_STAGE || job.stage === hook.stage)
    const exact = byId.get(id)
    const fitting =
      exact && fits(exact) && configuration.keepsIds ? [exact] : (bySourceId.get(id) ?? []).filter(fits)
    if (fitting.length === 1) return fitting[0]

    const providers = [
      ...packages.filter(({ level }) => level <= by.level),
      ...configuration.bases.slice(0, by.level)
    ]
    const meant = providers.filter(one => (provider ?? one.id) === one.id)
    if (fitting.length > 1) report(ambiguousTarget(directive, fitting))
    else if (directive.providedBy && meant.length === 0) {
      if (isComplete)
        report(
          noSuchPackage(
            directive.providedBy,
            providers.map(one => one.id),
            configuration.bases.length > 0 ? 'package or base' : undefined
          )
        )
    } else if (
      (provider !== undefined || isComplete) &&
      stages.has(hook.stage) &&
      meant.every(one => one.isWhole && hasSoundStages(one))
    )
      report(
        noSuchJob(
          change,
          jobs.filter(isProvided),
          provider === undefined && !!exact && providerOf(exact) === undefined
        )
      )
    return undefined
  }

  const changes = new Map<DeclaredJob, JobChange[]>()
  // A configuration's own entries count as the project's.
  const tierOf = ({ by }: JobChange): number => Math.min(by.level, configuration.own.level)
  for (const by of changersOf(sources))
    for (const hook of by.hooks) {
      if (!hook.directive || !checkId('job id', hook.key, report, configuration.keepsIds)) continue
      const change = { hook, directive: hook.directive, by }
      const target = targetOf(change)
      const earlier = (target && changes.get(target)) ?? []
      const rival = earlier.find(other => tierOf(other) === tierOf(change))?.hook
      if (target && rival)
        report({
          code: 'duplicate-directive',
          at: hook.key.span,
          message: `job ${quote(target.id)} is changed ${rival.id === hook.id ? 'twice' : `by both ${quote(rival.id)} and ${quote(hook.id)}`}`,
          related: [{ at: rival.key.span, message: 'first changed here' }],
          hint: 'join the two entries into one'
        })
      else if (target && isAllowed(target, change, configuration.bases, report))
        changes.set(target, [...earlier, change])
    }
  return changes
}

function isAllowed(
  job: DeclaredJob,
  { hook, directive, by }: JobChange,
  bases: readonly Layer[],
  report: Report
): boolean {
  const { lock } = job
  if (!lock || !holdsAgainst(lock, by.level)) return true
  const [owner, locker] =
    lock.kind === 'package'
      ? ['package', job.package]
      : ['library', bases.find(({ level }) => level === lock.level)]
  const hint = locker?.inputs.length
    ? `remove this entry; change the job through the inputs of ${locker.file.path}, or ask the ${owner}'s owners`
    : `remove this entry, and ask the ${owner}'s owners if the job must change`
  report(lockedProblem(job, lock, hook.key.span, `so this file cannot ${directive.kind} it`, hint))
  return false
}
