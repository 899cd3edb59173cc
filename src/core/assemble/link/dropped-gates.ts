import type { Report } from '../../diagnostics/problem.js'
import { conditionOf, maySkip, type Condition } from '../../expressions/condition.js'
import { spelt, type Expression } from '../../expressions/syntax.js'
import { truthOf } from '../../expressions/value.js'
import { quote } from '../../text/text.js'
import type { CustomizedJob } from '../customize/directives.js'
import type { Graph } from './graph.js'
import type { ResolvedJob } from './pipeline.js'

const termsOf = (tree: Expression): Expression[] =>
  tree.kind === 'and' ? tree.args.flatMap(termsOf) : [tree]

/** What must all be true for a condition to hold, in a run where nothing fails. */
const demandsOf = (condition: Condition | undefined): string[] =>
  (condition?.tree ? termsOf(condition.tree) : [])
    .filter(term => truthOf(term, { success: true }) !== true)
    .map(term => spelt(term))

/** The jobs that are off, and whose skip would skip this one if they were on. */
function gatesOf(job: ResolvedJob, { disabled, sources }: Graph): readonly CustomizedJob[] {
  const { stages = [], onSkip } = sources.configuration
  if (job.condition?.callsStatus) return []
  // Only `on_skip: stop` says that the condition of an earlier stage is meant as a gate.
  if (onSkip !== 'stop' || job.startsEarly) return job.passedJobs
  const isEarlier = ({ off, source, stage }: CustomizedJob): boolean =>
    !!off?.isOwn && source.file === job.source.file && stages.indexOf(stage) < stages.indexOf(job.stage)
  return [...job.passedJobs, ...disabled.filter(isEarlier)]
}

/** A job takes over the `needs` of an optional job that is off, but not its `if`. */
export function warnOfDroppedGates(graph: Graph, report: Report): void {
  const { jobs, ancestry } = graph
  const warned = new Set<string>()
  for (const job of jobs)
    for (const gate of gatesOf(job, graph)) {
      const condition = conditionOf(gate.body)
      if (!maySkip(condition) || warned.has(gate.id)) continue
      const kept = jobs
        .filter(other => other === job || ancestry.waitsFor(job.id, other.id))
        .flatMap(other => demandsOf(other.condition))
      if (demandsOf(condition).every(demand => kept.includes(demand))) continue
      warned.add(gate.id)
      report({
        code: 'gate-dropped',
        at: condition.key.span,
        message: `job ${quote(gate.id)} is disabled, so its condition no longer keeps job ${quote(job.id)} from running`,
        related: [
          ...(gate.off ? [{ at: gate.off.at, message: 'the job is turned off here' }] : []),
          { at: job.key.span, message: 'this job now runs even when the condition is false' }
        ],
        hint: `give job ${quote(job.id)} this condition too`
      })
    }
}
