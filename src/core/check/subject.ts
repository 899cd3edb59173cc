import { isBroken } from '../assemble/expand/declare.js'
import type { FilledSources } from '../assemble/expand/inputs.js'
import { withoutGuard } from '../assemble/link/other-guards.js'
import { workflowOf, type Job, type Pipeline } from '../assemble/link/pipeline.js'
import type { Report } from '../diagnostics/problem.js'
import type { Configuration } from '../sources/configuration.js'
import type { LocalFiles } from '../workflow/local.js'
import { triggersOf } from '../workflow/root.js'
import { scopesOf } from '../workflow/scope.js'
import { sitesIn, type AnalysedSite, type ExpressionSite } from '../workflow/sites.js'
import { stepsOf } from '../workflow/steps.js'
import { actionOf, useIn, type Use } from '../workflow/uses.js'
import {
  asScalar,
  entriesOf,
  get,
  lookUp,
  mapping,
  nameOf,
  omit,
  textOf,
  type Entry,
  type Mapping,
  type Node,
  type Scalar
} from '../yaml/tree.js'

// What the rules look at: the assembled workflow, with each step in its job.

export interface Step {
  readonly node: Node
  readonly job: Job
  readonly use: Use | undefined
  /** Its action's name in lower case. */
  readonly action: string | undefined
  /** The `env` maps that reach it, the nearest first. */
  readonly envs: readonly (Node | undefined)[]
}

/** A job, or else the workflow's other keys. */
export interface Part {
  readonly job: Job | undefined
  /** A job's has its own `if`, not the guard that takes that in. */
  readonly body: Mapping
  readonly sites: readonly ExpressionSite[]
  /** Those of all its sites. */
  readonly expressions: readonly AnalysedSite[]
}

export interface Subject {
  readonly sources: FilledSources
  readonly configuration: Configuration
  /** The workflow's own path from the repository root, where that is known. */
  readonly path: string | undefined
  readonly files: LocalFiles
  /** Its root keys. */
  readonly root: Mapping
  readonly triggers: readonly string[]
  readonly jobs: readonly Job[]
  /** Finds a job by its id, whatever the case. */
  readonly jobNamed: (id: string | undefined) => Job | undefined
  readonly steps: readonly Step[]
  readonly parts: readonly Part[]
}

export type Rule = (subject: Subject, report: Report) => void

export type PartRule = (part: Part, subject: Subject, report: Report) => void

const partOf = (job: Job | undefined, body: Mapping, sites: readonly ExpressionSite[]): Part => ({
  job,
  body,
  sites,
  expressions: sites.flatMap(site => site.expressions)
})

export function subjectOf(pipeline: Pipeline, path: string | undefined, files: LocalFiles): Subject {
  const root = mapping(pipeline.root)
  const jobs = pipeline.jobs.filter(job => !isBroken(job))
  const byId = new Map(pipeline.jobs.map(job => [job.id.toLowerCase(), job]))
  const scopes = scopesOf(workflowOf(pipeline), files)
  const parts = jobs.map(job => {
    const body = omit(withoutGuard(job), 'needs')
    return partOf(job, body, sitesIn(body, scopes.ofJob(job.id, job.body)))
  })
  const steps = jobs.flatMap(job =>
    stepsOf(job.body).map(node => {
      const use = useIn(node)
      return {
        node,
        job,
        use,
        action: use && actionOf(use),
        envs: [node, job.body, root].map(holder => get(holder, 'env'))
      }
    })
  )
  return {
    configuration: pipeline.sources.configuration,
    sources: pipeline.sources,
    path,
    files,
    root,
    triggers: entriesOf(triggersOf(root)).map(nameOf),
    jobNamed: id => byId.get(id?.toLowerCase() ?? ''),
    parts: [
      partOf(
        undefined,
        root,
        sitesIn(root, () => scopes.root)
      ),
      ...parts
    ],
    jobs,
    steps
  }
}

/** An input that a step gives its action, unless it is empty. */
export function inputOf({ node }: Step, name: string): Scalar | undefined {
  const value = asScalar(lookUp(get(node, 'with'), name)?.value)
  return value && textOf(value) !== '' ? value : undefined
}

/** A variable, and the `env` maps that its own value can read. */
export function variableIn(
  envs: Step['envs'],
  name: string
): (Entry & { readonly outer: Step['envs'] }) | undefined {
  const depth = envs.findIndex(env => lookUp(env, name))
  const member = lookUp(envs[depth], name)
  return member && { ...member, outer: envs.slice(depth + 1) }
}

/** The script of a `run` or of `github-script`. */
export const scriptOf = (step: Step): Scalar | undefined =>
  step.action === 'actions/github-script' ? inputOf(step, 'script') : asScalar(get(step.node, 'run'))
