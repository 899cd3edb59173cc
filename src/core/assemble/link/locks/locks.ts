import type { Report } from '../../../diagnostics/problem.js'
import { conditionOf } from '../../../expressions/condition.js'
import type { Configuration } from '../../../sources/configuration.js'
import type { Project } from '../../../sources/project.js'
import type { Sources } from '../../../sources/sources.js'
import { groupBy } from '../../../text/collections.js'
import type { Span } from '../../../text/source-file.js'
import { stepsOf } from '../../../workflow/steps.js'
import { placeWithin } from '../../../yaml/origin.js'
import { entriesOf, mapping, nameOf, type Entry, type Node } from '../../../yaml/tree.js'
import { lockedProblem, lockOf } from '../../expand/contracts.js'
import type { Graph } from '../graph.js'
import type { Resolved } from '../pipeline.js'
import { blindersOf, culpritsOf, type Sides } from './culprits.js'
import { ALWAYS, Logic, NEVER, TooIntricate, type Formula } from './logic.js'
import { decidersOf } from './output-sources.js'
import { Runs } from './runs.js'

// A lock holds if the job runs, with the project's changes, in every run where it would without them. What
// cannot be shown to hold does not.

/** The sources without the project's changes. A package's own inputs are a switch that it means to offer. */
function withoutProject(sources: Sources, project: Project, owner: string | undefined): Sources {
  const inputs = project.inputs.map(member => {
    const other = sources.packages.find(({ id }) => id === nameOf(member))
    if (!other || other.id === owner) return member
    const hasNoOtherValue = (given: Entry): boolean =>
      !other.inputs.find(({ name }) => name === nameOf(given))?.default &&
      !other.given.some(one => nameOf(one) === nameOf(given))
    return { key: member.key, value: mapping(entriesOf(member.value).filter(hasNoOtherValue)) }
  })
  return { ...sources, project: { ...project, hooks: [], stageKeys: [], env: undefined, inputs } }
}

/** The runs in which the job, or a step of it that reads other jobs, is lost. */
function lossOf(id: string, before: Runs, after: Runs, logic: Logic): Formula {
  const [old, job] = [before, after].map(side => side.jobs.get(id.toLowerCase()))
  if (!old || !job) return NEVER
  const lost = (was: Formula, is: Formula): Formula =>
    logic.all([before.of(id), was, logic.not(logic.all([after.of(id), is]))])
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
  const locked = graph.jobs.filter(job => lockOf(job) && !job.isBroken)
  if (!project || !graph.sources.isComplete || locked.length === 0) return
  const ownerOf = ({ package: owner }: Resolved): string | undefined =>
    project.inputs.some(member => nameOf(member) === owner?.id) ? owner?.id : undefined
  const blamed = new Set<Span>()

  for (const [owner, jobs] of groupBy(locked, ownerOf)) {
    const baseline = graphOf(withoutProject(sources, project, owner))
    const compare = (onSkip: Configuration['onSkip']): Sides => {
      const names = new Map<string, string>()
      const terms = {
        logic: new Logic(),
        nameOf: (text: string) => names.get(text) ?? names.set(text, `#${names.size}`).get(text) ?? text
      }
      const isFree = (node: Node, job: Resolved): boolean =>
        job.package?.id !== owner && placeWithin(node, project.file) !== undefined
      const after = new Runs(graph, terms, { onSkip })
      return {
        logic: terms.logic,
        after,
        before: new Runs(baseline, terms, { onSkip, isFree, standIns: after })
      }
    }
    const [sides, continuing] = [compare(configuration.onSkip), compare('continue')]
    const lossIn = ({ before, after, logic }: Sides, job: Resolved): Formula | undefined =>
      whereDecidable(() => lossOf(job.id, before, after, logic))

    for (const job of jobs) {
      const [loss, lock] = [lossIn(sides, job), lockOf(job)]
      if (loss === NEVER || !lock) continue
      const otherwise =
        lossIn(continuing, job) === NEVER ? ', or set "on_skip: continue" in the configuration' : ''
      const found = (loss !== undefined && whereDecidable(() => culpritsOf(job, loss, sides, graph))) || []
      const undecided = {
        at: project.file.span(0),
        fault: "and it cannot be told whether the project's changes would skip it",
        hint: 'leave the jobs before it as their packages have them'
      }
      for (const { at, fault, hint } of found.length > 0 ? found : [undecided])
        if (blamed.size < blamed.add(at).size) report(lockedProblem(job, lock, at, fault, hint + otherwise))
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
