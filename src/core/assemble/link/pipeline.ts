import type { Condition } from '../../expressions/condition.js'
import type { Span } from '../../text/source-file.js'
import type { InnerSkips } from '../../workflow/local.js'
import { entry, mapping, type Mapping, type Node, type Scalar } from '../../yaml/tree.js'
import type { Bodies } from '../customize/customize.js'
import type { CustomizedJob } from '../customize/directives.js'

export type Dependency = { readonly id: string } & (
  | { readonly reason: 'needs'; readonly written: Scalar }
  | { readonly reason: 'read'; readonly at: Span }
  | { readonly reason: 'stage' | 'earlier-stage' | 'guard' | 'check' | 'paths' }
)

/** A job with its place in the graph. */
export interface JobWithNeeds extends CustomizedJob {
  /** What it waits for, in the order of its `needs`. */
  readonly needs: readonly Dependency[]
  /** Where `wait_for_stage` is false. */
  readonly startsEarly: Span | undefined
  /** The stages of the jobs that it would need, were they enabled, and that would have waited for the earlier ones. */
  readonly passedStages: readonly string[]
  /** The optional jobs that it would need, were they enabled. */
  readonly passedJobs: readonly CustomizedJob[]
}

/** A list of `paths`. Jobs with the same list share one. */
export interface Filter {
  /** The output that says whether it matches: the id of the first job that has it, or of its package. */
  readonly name: string
  readonly patterns: readonly string[]
}

/** What `paths` means for one job. */
export interface Selection {
  readonly own: Filter
  /** Where that is written. */
  readonly at: Span
  /** The other filters that run it, each with a job that has it and needs this one. */
  readonly along: ReadonlyMap<Filter, string>
}

export const filtersOf = (selection: Selection | undefined): Filter[] =>
  selection ? [selection.own, ...selection.along.keys()] : []

/** A job whose expressions name other jobs by their ids in the workflow. */
export interface ResolvedJob extends JobWithNeeds {
  /** The earlier jobs whose outputs it reads. */
  readonly outputsRead: readonly string[]
  /** Its own `if`. */
  readonly condition: Condition | undefined
  readonly innerSkips: InnerSkips
  /** What the call is given may decide those skips. */
  readonly skipsByInputs: boolean
  /** Set when it has `paths`. */
  readonly selection: Selection | undefined
}

/** The jobs that must have succeeded, not merely not failed. */
export const requiredBy = ({ needs, outputsRead }: ResolvedJob): string[] => [
  ...new Set([
    ...needs.filter(({ reason }) => reason === 'needs' || reason === 'paths').map(({ id }) => id),
    ...outputsRead
  ])
]

export interface GuardedJob extends ResolvedJob {
  /** Set when `on_skip`, at that place, gave it another `if`. */
  readonly guard: { readonly at: Span } | undefined
}

/** A job as it goes into the workflow. */
export interface Job extends GuardedJob {
  /** Its `name` in the sources, else its id there. */
  readonly sourceName: string
  readonly ownName: Node | undefined
}

export interface Pipeline extends Bodies {
  readonly jobs: readonly Job[]
}

export const workflowOf = ({ root, jobs }: Pipeline): Mapping =>
  mapping([...root, entry('jobs', mapping(jobs.map(({ key, body }) => ({ key, value: body }))))])
