import type { Problem, Report } from '../../diagnostics/problem.js'
import { didYouMean, suggest } from '../../diagnostics/suggest.js'
import { layersOf } from '../../sources/configuration.js'
import type { Sources } from '../../sources/sources.js'
import { groupBy } from '../../text/collections.js'
import type { Span } from '../../text/source-file.js'
import { quote } from '../../text/text.js'
import { textOf } from '../../yaml/tree.js'
import type { DeclaredJob, JobLock } from './declare.js'
import type { FilledSources } from './inputs.js'

export function checkRequires({ packages, isComplete }: Sources, report: Report): void {
  const declared = new Set(packages.map(({ ownId }) => ownId))
  for (const { ownId, requires } of packages)
    for (const name of requires.filter(one => isComplete && !declared.has(textOf(one))))
      report({
        code: 'missing-package',
        at: name.span,
        message: `package ${quote(ownId)} requires package ${quote(textOf(name))}, which is not loaded`,
        hint:
          didYouMean(textOf(name), declared) ??
          'add that package to "packages"; it is matched by the "id" in its own file, not by a name given with "as"'
      })
}

/** A package locks its own jobs, and a base or a configuration any that it has. */
export function withLocks(
  jobs: readonly DeclaredJob[],
  { configuration, packages, isComplete }: FilledSources,
  report: Report
): DeclaredJob[] {
  const locks = new Map<DeclaredJob, JobLock[]>()
  const lock = (entries: readonly JobLock[], among: () => readonly DeclaredJob[], isSure: boolean): void => {
    const candidates = entries.length > 0 ? among() : []
    const [byId, bySourceId] = [groupBy(candidates, job => job.id), groupBy(candidates, job => job.sourceId)]
    for (const entry of entries) {
      const { at, kind } = entry
      const found = bySourceId.get(textOf(at)) ?? (kind === 'package' ? undefined : byId.get(textOf(at)))
      for (const job of found ?? []) {
        const known = locks.get(job) ?? []
        // A file may name a job twice.
        if (!known.some(other => entries.includes(other))) locks.set(job, [...known, entry])
      }
      if (!found && isSure)
        report({
          code: 'unknown-job',
          at: at.span,
          message: `"locked" names ${quote(textOf(at))}, but this ${kind === 'package' ? 'package' : 'file'} has no such job`,
          hint: suggest(textOf(at), [...bySourceId.keys()], 'its jobs are')
        })
    }
  }
  const byPackage = groupBy(jobs, job => job.package)
  for (const owner of packages)
    lock(
      owner.locked.map(at => ({ kind: 'package', at })),
      () => byPackage.get(owner) ?? [],
      owner.isWhole
    )
  for (const { locked, level } of layersOf(configuration))
    lock(
      locked.map(at => ({ kind: 'layer', at, level })),
      () => jobs.filter(job => job.source.level <= level),
      isComplete
    )
  return jobs.map(job => {
    const [lowest, ...higherLocks] = locks.get(job) ?? []
    return lowest ? { ...job, lock: lowest, higherLocks } : job
  })
}

export const lockedProblem = (
  job: DeclaredJob,
  lock: JobLock,
  at: Span,
  fault: string,
  hint: string
): Problem => ({
  code: 'locked',
  at,
  message: `job ${quote(job.id)} is locked by ${lock.kind === 'package' ? 'its package' : lock.at.span.file.path}, ${fault}`,
  related: [{ at: lock.at.span, message: 'the job is locked here' }],
  hint
})
