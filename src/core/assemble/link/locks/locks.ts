import type { Report } from '../../../diagnostics/problem.js'
import { conditionOf } from '../../../expressions/condition.js'
import type { Configuration } from '../../../sources/configuration.js'
import type { Sources } from '../../../sources/sources.js'
import { addsTo, groupsOf } from '../../../text/collections.js'
import type { Span } from '../../../text/source-file.js'
import { stepsOf } from '../../../workflow/steps.js'
import { isEqual } from '../../../yaml/equal.js'
import { placeWithin } from '../../../yaml/origin.js'
import { find, get, nameOf, type Node } from '../../../yaml/tree.js'
import type { CustomizedJob } from '../../customize/directives.js'
import { lockedProblem } from '../../expand/contracts.js'
import { isBroken } from '../../expand/declare.js'
import type { Graph } from '../graph.js'
import type { ResolvedJob } from '../pipeline.js'
import { baselineOf } from './baseline.js'
import { blindersOf, culpritsOf, firstPlaceWithin, type Sides } from './blame.js'
import { ALWAYS, Logic, NEVER, TooIntricate, type Formula } from './logic.js'
import { decidersOf } from './output-sources.js'
import { Runs } from './runs.js'

// A lock holds if the job runs, with the project's changes, in every run where it would without them. What
// cannot be shown to hold does not.

/** The runs in which the job, or a step of it that reads other jobs, is lost. */
function lossOf(id: string, before: Runs, after: Runs, logic: Logic): Formula {
  const [old, job] = [before, after].map(side => side.jobs.get(id.toLowerCase()))
  if (!old || !job) return NEVER
  // That other jobs bring it along is no part of its lock.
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

export function checkLocks(
  sources: Sources,
  graph: Graph,
  graphOf: (sources: Sources) => Graph,
  report: Report
): void {
  const { project, configuration } = sources
  if (!graph.sources.isComplete) return
  const ownerOf = ({ package: owner, lock }: CustomizedJob): string | undefined =>
    lock?.level === -1 && project?.inputs.some(member => nameOf(member) === owner?.id) ? owner?.id : undefined
  const blamed = new Set<Span>()
  const locked = [...graph.jobs, ...graph.disabled].filter(job => job.lock && !isBroken(job))
  for (const jobs of groupsOf(locked, job => `${job.lock?.level} ${ownerOf(job)}`)) {
    const [{ lock: { level } = { level: -1 } }, owner] = [jobs[0], ownerOf(jobs[0])]
    const { sources: bare, above } = baselineOf(sources, level, owner)
    if (above.size === 0) continue
    const baseline = graphOf(bare)
    const compare = (onSkip: Configuration['onSkip'], before: Configuration['onSkip']): Sides => {
      const names = new Map<string, string>()
      const terms = {
        logic: new Logic(),
        filters: [...new Set(baseline.jobs.flatMap(({ selection }) => selection?.own ?? []))],
        nameOf: (text: string) => names.get(text) ?? names.set(text, `#${names.size}`).get(text) ?? text
      }
      const isFree = (node: Node, job: ResolvedJob): boolean =>
        !!project && job.package?.id !== owner && placeWithin(node, new Set([project.file])) !== undefined
      const after = new Runs(graph, terms, { onSkip })
      return {
        logic: terms.logic,
        after,
        before: new Runs(baseline, terms, { onSkip: before, isFree, standIns: after })
      }
    }
    const [sides, continuing] = [
      compare(configuration.onSkip, bare.configuration.onSkip),
      compare('continue', 'continue')
    ]
    const lossIn = ({ before, after, logic }: Sides, job: CustomizedJob): Formula | undefined =>
      whereDecidable(() => lossOf(job.id, before, after, logic))

    for (const given of jobs) {
      const old = sides.before.jobs.get(given.id.toLowerCase())
      const paths = given.package?.paths.find(
        list => list === get(given.original, 'paths') && list !== get(old?.original, 'paths')
      )
      if (paths && given.lock) {
        const hint = 'remove this, and give "paths" to the package\'s other jobs under "extend"'
        report(lockedProblem(given, given.lock, paths.span, 'and cannot be given "paths"', hint))
        continue
      }
      if (old && given.lock && (given.off ?? !isEqual(old.original, given.original))) {
        const at = given.off?.at ?? firstPlaceWithin(given.original, above) ?? configuration.own.at
        const fault = `and a value from outside that file ${given.off ? 'turns it off' : 'changes it'}`
        report(
          lockedProblem(
            given,
            given.lock,
            at,
            fault,
            'remove that value, and use the inputs of the file that locks it'
          )
        )
        continue
      }
      const job = sides.after.jobs.get(given.id.toLowerCase())
      if (!job) continue
      const [loss, lock] = [lossIn(sides, job), job.lock]
      if (loss === NEVER || !lock) continue
      const otherwise =
        configuration.stages && lossIn(continuing, job) === NEVER
          ? ', or set "on_skip: continue" in the configuration'
          : ''
      const found =
        (loss !== undefined && whereDecidable(() => culpritsOf(job, loss, sides, graph, above))) || []
      const setting = ['on_skip', 'stages']
        .map(key => find(configuration.keys, key)?.value)
        .find(node => node && level >= 0 && placeWithin(node, above))
      if (setting && found.length === 0)
        found.push({
          at: setting.span,
          fault: 'and with this it would be skipped more often',
          hint: 'leave it as the base has it'
        })
      const undecided = {
        at: project?.file.span(0) ?? configuration.own.at,
        fault: "and it cannot be told whether the project's changes would skip it",
        hint: 'leave the jobs before it as their packages and bases have them'
      }
      for (const { at, fault, hint } of found.length > 0 ? found : [undecided])
        if (addsTo(blamed, at)) report(lockedProblem(job, lock, at, fault, hint + otherwise))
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
