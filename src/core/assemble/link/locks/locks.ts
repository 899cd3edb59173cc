import type { Report } from '../../../diagnostics/problem.js'
import { conditionOf } from '../../../expressions/condition.js'
import type { Configuration } from '../../../sources/configuration.js'
import type { Sources } from '../../../sources/sources.js'
import { addsTo, groupsOf } from '../../../text/collections.js'
import type { SourceFile, Span } from '../../../text/source-file.js'
import { stepsOf } from '../../../workflow/steps.js'
import { isEqual } from '../../../yaml/equal.js'
import { placeWithin } from '../../../yaml/origin.js'
import { get, nameOf, type Node } from '../../../yaml/tree.js'
import type { CustomizedJob } from '../../customize/directives.js'
import { lockedProblem } from '../../expand/contracts.js'
import { isBroken, type JobLock } from '../../expand/declare.js'
import type { Graph } from '../graph.js'
import type { ResolvedJob } from '../pipeline.js'
import { baselineOf } from './baseline.js'
import { blindersOf, culpritsOf, firstPlaceWithin, type Culprit, type Sides } from './blame.js'
import { ALWAYS, Logic, NEVER, TooIntricate, type Formula } from './logic.js'
import { decidersOf } from './output-sources.js'
import { Runs } from './runs.js'

// A lock holds if the job runs, with the project's changes, in every run where it would without them. What
// cannot be shown to hold does not.

/** The runs in which the job, or a step of it that reads other jobs, is lost. */
function lossOf(id: string, before: Runs, after: Runs, logic: Logic): Formula {
  const [old, job] = [before, after].map(side => side.jobs.get(id.toLowerCase()))
  if (!old || !job) return NEVER
  // The lock covers the runs that the job's own `paths` select, and not those in which it runs for another job's sake.
  const isAsked = old.selection ? before.matches(old.selection.own) : ALWAYS
  const lost = (was: Formula, is: Formula): Formula =>
    logic.all([before.of(id), isAsked, was, logic.not(logic.all([after.of(id), is]))])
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
  readonly baseline: Graph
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
    baseline,
    above,
    sides: sidesWith(configuration.onSkip, baseline.sources.configuration.onSkip),
    continuing: sidesWith('continue', 'continue')
  }
}

/** What changes the locked job itself. */
function changeOf(job: CustomizedJob, { graph, sides, above }: Comparison): Culprit | undefined {
  const old = sides.before.jobs.get(job.id.toLowerCase())
  const paths = job.package?.paths.find(
    list => list === get(job.original, 'paths') && list !== get(old?.original, 'paths')
  )
  if (paths)
    return {
      at: paths.span,
      fault: 'and cannot be given "paths"',
      hint: 'remove this, and give "paths" to the package\'s other jobs under "extend"'
    }
  if (!old || (!job.off && isEqual(old.original, job.original))) return undefined
  return {
    at: job.off?.at ?? firstPlaceWithin(job.original, above) ?? graph.sources.configuration.own.at,
    fault: `and a value from outside that file ${job.off ? 'turns it off' : 'changes it'}`,
    hint: 'remove that value, and use the inputs of the file that locks it'
  }
}

/** What makes the locked job run less often. */
function skipsOf(id: string, lock: JobLock, { graph, above, sides, continuing }: Comparison): Culprit[] {
  const { project, configuration } = graph.sources
  const lossIn = ({ before, after, logic }: Sides): Formula | undefined =>
    whereDecidable(() => lossOf(id, before, after, logic))
  const [job, loss] = [sides.after.jobs.get(id.toLowerCase()), lossIn(sides)]
  if (!job || loss === NEVER) return []

  const found = (loss !== undefined && whereDecidable(() => culpritsOf(job, loss, sides, graph, above))) || []
  const setting = ['on_skip', 'stages']
    .map(key => get(configuration.keys, key))
    .find(node => node && lock.kind === 'layer' && placeWithin(node, above))
  const fallback = setting
    ? {
        at: setting.span,
        fault: 'and with this it would be skipped more often',
        hint: 'leave it as the base has it'
      }
    : {
        at: project?.file.span(0) ?? configuration.own.at,
        fault: "and it cannot be told whether the project's changes would skip it",
        hint: 'leave the jobs before it as their packages and bases have them'
      }
  const otherwise =
    configuration.stages && lossIn(continuing) === NEVER
      ? ', or set "on_skip: continue" in the configuration'
      : ''
  return (found.length > 0 ? found : [fallback]).map(one => ({ ...one, hint: one.hint + otherwise }))
}

/** Each locked job with its lock, in groups that can share one baseline. */
function lockGroups({ jobs, disabled, sources }: Graph) {
  const locked = [...jobs, ...disabled].flatMap(job => {
    const { lock, package: home } = job
    const isGivenInputs = sources.project?.inputs.some(member => nameOf(member) === home?.id)
    const owner = lock?.kind === 'package' && isGivenInputs ? home?.id : undefined
    return lock && !isBroken(job) ? { job, lock, owner } : []
  })
  return groupsOf(locked, ({ lock, owner }) => (lock.kind === 'layer' ? lock.level : owner))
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
    const [first] = group
    const { sources: bare, above } = baselineOf(sources, first.lock, first.owner)
    if (above.size === 0) continue
    const comparison = compare(graph, graphOf(bare), above, first.owner)
    for (const { job, lock } of group) {
      const change = changeOf(job, comparison)
      const culprits = change
        ? [change]
        : skipsOf(job.id, lock, comparison).filter(({ at }) => addsTo(blamed, at))
      for (const { at, fault, hint } of culprits) report(lockedProblem(job, lock, at, fault, hint))
    }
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
