import type { Report } from '../../../diagnostics/problem.js'
import { conditionOf } from '../../../expressions/condition.js'
import type { Configuration } from '../../../sources/configuration.js'
import type { Sources } from '../../../sources/sources.js'
import { addsTo, groupsOf } from '../../../text/collections.js'
import type { SourceFile, Span } from '../../../text/source-file.js'
import { stepsOf } from '../../../workflow/steps.js'
import { placeWithin } from '../../../yaml/origin.js'
import { get, nameOf, type Node } from '../../../yaml/tree.js'
import type { CustomizedJob } from '../../customize/directives.js'
import { lockedProblem } from '../../expand/contracts.js'
import { isBroken, type JobLock } from '../../expand/declare.js'
import type { Graph } from '../graph.js'
import type { ResolvedJob } from '../pipeline.js'
import { changeTo, counterpartsIn, lostGateOf } from './alterations.js'
import { baselineOf, type LockScope } from './baseline.js'
import { blindersOf, culpritsOf, type Culprit, type Sides } from './blame.js'
import { ALWAYS, Logic, NEVER, TooIntricate, type Formula } from './logic.js'
import { decidersOf } from './output-sources.js'
import { Runs } from './runs.js'

// A lock holds if the job runs, with the project's changes, in every run where it would without them. What
// cannot be shown to hold does not.

/** The runs in which the job, or a step of it that reads other jobs, is lost. */
function lossOf(old: ResolvedJob, job: ResolvedJob, { before, after, logic }: Sides): Formula {
  // The lock covers the runs that the job's own `paths` select, and not those in which it runs for another job's sake.
  const isAsked = old.selection ? before.matches(old.selection.own) : ALWAYS
  const lost = (was: Formula, is: Formula): Formula =>
    logic.all([before.of(old.id), isAsked, was, logic.not(logic.all([after.of(job.id), is]))])
  const steps = stepsOf(job.body)
  const inSteps = stepsOf(old.body).map((step, place) => {
    const [was, is] = [step, steps[place]].map(one => one && conditionOf(one))
    return was && is && /needs/i.test(is.expression)
      ? lost(before.inStep(was, old), after.inStep(is, job))
      : NEVER
  })
  const isKept =
    before.signature(decidersOf(old.body), old) === after.signature(decidersOf(job.body), job) &&
    blindersOf(old, job, after).length === 0
  return logic.any([lost(ALWAYS, isKept ? ALWAYS : NEVER), ...inSteps])
}

/** The pipeline as it is, and as it would be without the changes that a lock guards against. */
interface Comparison {
  readonly graph: Graph
  /** The files that make those changes. */
  readonly above: ReadonlySet<SourceFile>
  /** When each job runs, with each side's own `on_skip`. */
  readonly sides: Sides
  /** The same, had both sides `on_skip: continue`. */
  readonly continuing: Sides
}

/** @param owner The package whose lock it is, if the project gives it inputs. */
function compare(
  graph: Graph,
  baseline: Graph,
  above: Comparison['above'],
  owner: string | undefined
): Comparison {
  const { project, configuration } = graph.sources
  const isFree = (node: Node, job: ResolvedJob): boolean =>
    !!project && job.package?.id !== owner && placeWithin(node, new Set([project.file])) !== undefined
  const sidesWith = (onSkip: Configuration['onSkip'], onSkipBefore: Configuration['onSkip']): Sides => {
    const names = new Map<string, string>()
    const terms = {
      logic: new Logic(),
      filters: [...new Set(baseline.jobs.flatMap(({ selection }) => selection?.own ?? []))],
      nameOf: (text: string) => names.get(text) ?? names.set(text, `#${names.size}`).get(text) ?? text
    }
    const after = new Runs(graph, terms, { onSkip })
    const before = new Runs(baseline, terms, { onSkip: onSkipBefore, isFree, standIns: after })
    return { logic: terms.logic, after, before }
  }
  return {
    graph,
    above,
    sides: sidesWith(configuration.onSkip, baseline.sources.configuration.onSkip),
    continuing: sidesWith('continue', 'continue')
  }
}

/** What makes the locked job run less often. */
function skipsOf(
  old: ResolvedJob,
  job: ResolvedJob,
  { graph, above, sides, continuing }: Comparison
): Culprit[] {
  const { project, configuration } = graph.sources
  const lossIn = (some: Sides): Formula | undefined => whereDecidable(() => lossOf(old, job, some))
  const loss = lossIn(sides)
  if (loss === NEVER) return []

  const found = (loss !== undefined && whereDecidable(() => culpritsOf(job, loss, sides, graph, above))) || []
  const setting = ['on_skip', 'stages']
    .map(key => get(configuration.keys, key))
    .find(node => node && configuration.bases.length > 0 && placeWithin(node, above))
  const fallback = setting
    ? {
        at: setting.span,
        fault: 'and with this change it would be skipped more often',
        hint: 'keep this setting as the base has it'
      }
    : {
        at: project?.file.span(0) ?? configuration.own.at,
        fault: "and this repository's changes might cause it to be skipped",
        hint: 'do not change the jobs that run before the locked job'
      }
  const otherwise =
    configuration.stages && lossIn(continuing) === NEVER
      ? ', or set "on_skip: continue" in the configuration'
      : ''
  return (found.length > 0 ? found : [fallback]).map(one => ({ ...one, hint: one.hint + otherwise }))
}

function scopeOf(
  { package: home }: CustomizedJob,
  lock: JobLock,
  { project, configuration }: Sources
): LockScope {
  if (lock.kind === 'layer') return { kind: 'layer', level: lock.level }
  const level = home?.level ?? 0
  const isGivenInputs =
    project?.inputs.some(member => nameOf(member) === home?.id) === true ||
    (level < configuration.own.level && !!home?.given.length)
  return { kind: 'package', level, owner: isGivenInputs ? home?.id : undefined }
}

/** Each lock with its job, in groups that share a baseline. */
function lockGroups({ jobs, disabled, sources }: Graph) {
  const locks = [...jobs, ...disabled].flatMap(job =>
    job.lock && !isBroken(job)
      ? [job.lock, ...(job.higherLocks ?? [])].map(lock => ({
          job,
          lock,
          scope: scopeOf(job, lock, sources)
        }))
      : []
  )
  return groupsOf(locks, ({ scope }) => JSON.stringify(scope))
}

/** All that breaks one job's lock. */
function breachesOf(
  locked: CustomizedJob,
  counterpart: CustomizedJob | undefined,
  comparison: Comparison
): Culprit[] {
  const { graph, above, sides } = comparison
  const change = changeTo(locked, counterpart, graph, above)
  if (change) return [change]
  const [old, job] = [
    counterpart && sides.before.jobs.get(counterpart.id.toLowerCase()),
    sides.after.jobs.get(locked.id.toLowerCase())
  ]
  if (!old || !job) return []
  const skips = skipsOf(old, job, comparison)
  return skips.length > 0 ? skips : lostGateOf(old, job, graph, above)
}

/** Reports what gets round a lock without a directive on the locked job. */
export function checkLocks(
  sources: Sources,
  graph: Graph,
  graphOf: (sources: Sources) => Graph,
  report: Report
): void {
  if (!graph.sources.isComplete) return
  const blamed = new Set<Span>()
  for (const group of lockGroups(graph)) {
    const [{ scope }] = group
    const { sources: bare, above } = baselineOf(sources, scope)
    if (above.size === 0) continue
    const baseline = graphOf(bare)
    const comparison = compare(graph, baseline, above, scope.kind === 'package' ? scope.owner : undefined)
    const counterpartOf = counterpartsIn(baseline)
    for (const { job, lock } of group)
      for (const { at, fault, hint } of breachesOf(job, counterpartOf(job), comparison))
        if (addsTo(blamed, at)) report(lockedProblem(job, lock, at, fault, hint))
  }
}

function whereDecidable<Result>(work: () => Result): Result | undefined {
  try {
    return work()
  } catch (error) {
    // A long chain of outputs can also outgrow the stack.
    if (error instanceof TooIntricate || error instanceof RangeError) return undefined
    throw error
  }
}
