import type { Problem, Report } from '../../diagnostics/problem.js'
import { didYouMean } from '../../diagnostics/suggest.js'
import type { Directive, ProjectHook } from '../../sources/project.js'
import { noSuchPackage } from '../../sources/sources.js'
import { groupBy } from '../../text/collections.js'
import { listOf, quote } from '../../text/text.js'
import { textOf } from '../../yaml/tree.js'
import { lockedProblem, lockOf } from '../expand/contracts.js'
import type { Declared } from '../expand/declare.js'
import type { Filled } from '../expand/inputs.js'

function noSuchJob(stage: string, { providedBy, job }: Directive, provided: readonly Declared[]): Problem {
  const id = textOf(job)
  const elsewhere = provided.filter(other => other.sourceId === id)
  const siblings = provided.filter(other => other.stage === stage).map(other => other.sourceId)
  const existing =
    provided.length > 0
      ? `its jobs are ${listOf(provided.map(other => `${other.sourceId} (${other.stage})`))}`
      : 'it has no jobs'
  const lead =
    elsewhere.length > 0
      ? `that job is in stage ${listOf(elsewhere.map(other => quote(other.stage)))}, so move this entry there;`
      : didYouMean(id, siblings)
  return {
    code: 'unknown-target',
    at: job.span,
    message: `package ${quote(textOf(providedBy))} has no job ${quote(id)} in stage ${quote(stage)}`,
    related: elsewhere.map(other => ({ at: other.key.span, message: `${quote(id)} is declared here` })),
    hint: lead ? `${lead} ${existing}` : existing
  }
}

/** Which entry of the project changes which job. */
export function findTargets(
  jobs: readonly Declared[],
  sources: Filled,
  report: Report
): Map<Declared, ProjectHook> {
  const packages = new Map(sources.packages.map(one => [one.id, one]))
  const byPackage = groupBy(jobs, job => job.package)
  const byPlace = new Map(jobs.map(job => [`${job.stage} ${job.package?.id ?? ''} ${job.sourceId}`, job]))
  const stages = new Set(sources.configuration.stages)
  const changes = new Map<Declared, ProjectHook>()

  for (const hook of sources.project?.hooks ?? []) {
    const { directive, stage } = hook
    if (!directive) continue
    const owner = packages.get(textOf(directive.providedBy))
    const target = owner && byPlace.get(`${stage} ${owner.id} ${textOf(directive.job)}`)
    const earlier = target && changes.get(target)
    if (earlier)
      report({
        code: 'duplicate-directive',
        at: hook.key.span,
        message: `job ${quote(target.id)} is changed by both ${quote(earlier.id)} and ${quote(hook.id)}`,
        related: [{ at: earlier.key.span, message: 'first changed here' }],
        hint: 'join the two entries into one'
      })
    else if (target) changes.set(target, hook)
    else if (!owner) {
      if (sources.isComplete) report(noSuchPackage(directive.providedBy, sources))
    } else if (owner.isWhole && stages.has(stage) && owner.stageKeys.every(key => stages.has(textOf(key))))
      report(noSuchJob(stage, directive, byPackage.get(owner) ?? []))
  }
  return changes
}

/** The project's change to a job, unless a lock forbids it. */
export function allowedChange(
  job: Declared,
  hook: ProjectHook | undefined,
  report: Report
): ProjectHook | undefined {
  const lock = hook && lockOf(job)
  if (!lock) return hook
  const hint = "remove this entry, and use the package's inputs or ask its owners"
  report(lockedProblem(job, lock, hook.key.span, `so the project cannot ${hook.directive?.kind} it`, hint))
  return undefined
}
