import { IGNORE_PROBLEMS, type Problem, type Report } from '../../diagnostics/problem.js'
import type { Configuration } from '../../sources/configuration.js'
import { NO_STAGE } from '../../sources/hooks.js'
import { checkId, SEPARATOR } from '../../sources/ids.js'
import type { Layer } from '../../sources/layer.js'
import type { Package } from '../../sources/package.js'
import type { ProjectHook } from '../../sources/project.js'
import { changersOf, type Changer } from '../../sources/sources.js'
import { groupBy, uniqueBy } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import { asText, find, mapping, set, type Mapping, type Node, type Scalar } from '../../yaml/tree.js'
import { isEnabled } from './enabled.js'
import type { FilledSources, FilledPackage } from './inputs.js'

/** An entry of `locked`, in the job's own package or in a base or a configuration. */
export type JobLock =
  | { readonly kind: 'package'; readonly at: Scalar }
  | { readonly kind: 'layer'; readonly at: Scalar; readonly level: number }

/** Whether a lock forbids changes by the file at this level. A package's lock holds against every file. */
export const holdsAgainst = (lock: JobLock, level: number): boolean =>
  lock.kind === 'package' || level > lock.level

/** A job as its file has it, with its final id. */
export interface DeclaredJob {
  readonly id: string
  readonly origin: JobOrigin
  readonly stage: string
  /** Its id where it was declared. */
  readonly sourceId: string
  /** The file that declares it. */
  readonly source: Pick<Changer, 'file' | 'env' | 'level'>
  /** That file, if it is a package or a base. */
  readonly package: FilledPackage | undefined
  readonly base: Layer | undefined
  /** The lowest of its locks, which forbids the most directives. */
  readonly lock: JobLock | undefined
  /** Its other locks. Each leaves other inputs free, so each is checked. */
  readonly higherLocks?: readonly JobLock[]
  /** The id as a key of `jobs`, with the place and the comments of the declaration. */
  readonly key: Scalar
  readonly body: Mapping
  /** The steps that an `include` in it would bring, were that enabled. */
  readonly stepsLeftOut?: readonly Node[]
  /** The parts of it for which an error has been reported. Later checks skip what would only repeat that error. */
  readonly errorsIn: readonly JobPart[]
}

/** A source declares the job, or it is one of the two that we generate. Those two are in no stage. */
export type JobOrigin = 'sources' | 'changed paths' | 'required check'

export const isGeneratedJob = ({ origin }: DeclaredJob): boolean => origin !== 'sources'

/** The heading under which a job is shown: its stage, or what it was generated for. */
export const groupOf = ({ origin, stage }: DeclaredJob): string => (origin === 'sources' ? stage : origin)

/** Its `declaration` in its own file, a `change` by a directive or a patch, or an entry of its `needs`. */
type JobPart = 'declaration' | 'change' | 'needs'

/** Whether a job's declaration is in error. Other jobs may still name it, but it is not checked further. */
export const isBroken = ({ errorsIn }: DeclaredJob): boolean => errorsIn.includes('declaration')

/** Whether a change to a job is in error, so that its body is not what was meant. */
export const hasFailedChange = ({ errorsIn }: DeclaredJob): boolean => errorsIn.includes('change')

export const withErrorIn = <Kind extends DeclaredJob>(job: Kind, part: JobPart): Kind => ({
  ...job,
  errorsIn: [...job.errorsIn, part]
})

/** What `provided_by` calls a job's file. The project's own jobs have no provider. */
export const providerOf = (job: DeclaredJob): string | undefined => (job.package ?? job.base)?.id

export function uniquePackages(packages: readonly Package[], report: Report): Package[] {
  return uniqueBy(
    packages,
    ({ id }) => id,
    (repeat, first) => {
      report({
        code: 'duplicate-id',
        at: repeat.idNode.span,
        message: `the package id ${quote(repeat.id)} is used by both ${first.file.path} and ${repeat.file.path}`,
        related: [{ at: first.idNode.span, message: 'first used here' }],
        hint: 'give one of them another id, with "as" in its entry in "packages", or load only one'
      })
    }
  )
}

/** The id that a job has in the workflow. */
export function workflowIdOf(
  stage: string,
  sourceId: string,
  owner: Package | undefined,
  { keepsIds }: Pick<Configuration, 'keepsIds'>
): string {
  if (!owner || (keepsIds && !owner.entry?.as)) return sourceId
  return [...(keepsIds || stage === NO_STAGE ? [] : [stage]), owner.id, sourceId].join(SEPARATOR)
}

/** A job's own `paths` come before those of its package's entry. */
export function withEntryPaths(body: Mapping, owner: Package | undefined): Mapping {
  const paths = owner?.paths.at(-1)
  return paths && !find(body, 'paths') ? set(body, 'paths', paths) : body
}

/** Whether a job is off by the time that the file at `level` sees it. */
function isOffBelow(level: number, job: DeclaredJob, sources: FilledSources): boolean {
  const changes = changersOf(sources)
    .filter(changer => changer.level < level)
    .flatMap(({ hooks }) => hooks)
    .filter(({ directive }) => [job.id, job.sourceId].includes(asText(directive?.job) ?? ''))
  return changes.reduce((isOff, { body, directive }) => {
    const last = [...(directive?.included ?? []), body].findLast(keys => find(keys, 'enabled'))
    if (directive?.kind === 'disable') return true
    return last ? !isEnabled(last, IGNORE_PROBLEMS) : isOff && directive?.kind === 'extend'
  }, !isEnabled(job.body, IGNORE_PROBLEMS))
}

function duplicateId(repeat: DeclaredJob, first: DeclaredJob, sources: FilledSources): Problem {
  const overriding = isOffBelow(repeat.source.level, first, sources)
    ? 'the other job is disabled; add "replace: true" here to run this job in its place, or rename this job'
    : 'to change the other job, add "extend: true" or "replace: true" here; otherwise rename this job'

  const isBeneath = providerOf(first) !== undefined && !repeat.package
  const [message, hint] =
    repeat.id !== first.id
      ? [
          `the job ids ${quote(first.id)} and ${quote(repeat.id)} differ only in case, which GitHub ignores`,
          'rename one of them'
        ]
      : first.source.file === repeat.source.file || (providerOf(first) ?? providerOf(repeat)) === undefined
        ? [
            `the job id ${quote(repeat.id)} is used ${first.stage === repeat.stage ? 'twice' : `in both stage ${quote(first.stage)} and stage ${quote(repeat.stage)}`}`,
            `rename one of them${repeat.package ? '' : ": the project's jobs keep their ids, whatever their stage"}`
          ]
        : [
            `both ${first.source.file.path} and ${repeat.source.file.path} have a job ${quote(repeat.id)}`,
            isBeneath
              ? overriding
              : 'rename one of the jobs, or load the package with "as", which puts a prefix before its jobs\' ids'
          ]
  return {
    code: 'duplicate-id',
    at: repeat.key.span,
    message,
    related: [{ at: first.key.span, message: 'first used here' }],
    hint
  }
}

/** Every file's jobs, each with its final id: from the lowest base up, each file's packages before its own. */
export function declareJobs(sources: FilledSources, report: Report): DeclaredJob[] {
  const { configuration } = sources
  const declare = (hook: ProjectHook, source: DeclaredJob['source'], owner?: FilledPackage): DeclaredJob => {
    const { id: sourceId, key, body } = hook
    const stage =
      hook.stage === NO_STAGE && configuration.stages ? (asText(owner?.entry?.stage) ?? NO_STAGE) : hook.stage
    const id = workflowIdOf(stage, sourceId, owner, configuration)
    const isSound = !!body && checkId('job id', key, report, configuration.keepsIds)
    return {
      id,
      origin: 'sources',
      stage,
      sourceId,
      source,
      package: owner,
      base: owner ? undefined : configuration.bases[source.level],
      lock: undefined,
      key: key.value === id ? key : { ...key, value: id, style: 'plain', spelling: undefined },
      body: isSound ? withEntryPaths(body, owner) : mapping([], key.span),
      stepsLeftOut: hook.stepsLeftOut,
      errorsIn: isSound ? [] : ['declaration']
    }
  }
  const packages = groupBy(sources.packages, ({ level }) => level)
  const jobs = changersOf(sources).flatMap(changer => [
    ...(packages.get(changer.level) ?? []).flatMap(owner =>
      owner.hooks.map(hook => declare(hook, owner, owner))
    ),
    ...changer.hooks.filter(hook => !hook.directive).map(hook => declare(hook, changer))
  ])
  return uniqueBy(
    jobs,
    ({ id }) => id.toLowerCase(),
    (repeat, first) => {
      if (!isBroken(repeat) && !isBroken(first)) report(duplicateId(repeat, first, sources))
    }
  )
}
