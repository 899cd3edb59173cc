import type { Job, Pipeline } from '../../assemble/link/pipeline.js'
import type { Report } from '../../diagnostics/problem.js'
import type { Configuration } from '../../sources/configuration.js'
import { memoized } from '../../text/collections.js'
import { triggersMeaning } from '../../workflow/meaning.js'
import { stepsOf } from '../../workflow/steps.js'
import { actionOf, useIn, type Use } from '../../workflow/uses.js'
import {
  asScalar,
  entriesOf,
  get,
  mapping,
  nameOf,
  textOf,
  type Entry,
  type Mapping,
  type Node,
  type Scalar
} from '../../yaml/tree.js'

// What the rules look at: the assembled workflow, with each step in its job.

export interface Step {
  readonly node: Node
  readonly job: Job
  readonly use: Use | undefined
  /** Its action's name in lower case. */
  readonly action: string | undefined
  /** The `env` maps that reach it, the nearest first. */
  readonly scopes: readonly (Node | undefined)[]
}

export interface Subject {
  readonly configuration: Configuration
  /** Its root keys. */
  readonly root: Mapping
  readonly triggers: readonly string[]
  readonly jobs: readonly Job[]
  readonly steps: readonly Step[]
}

export type Rule = (subject: Subject, report: Report) => void

export function auditSubject(pipeline: Pipeline): Subject {
  const root = mapping(pipeline.root)
  const on = get(root, 'on')
  const jobs = pipeline.jobs.filter(job => !job.isBroken)
  const steps = jobs.flatMap(job =>
    stepsOf(job.body).map(node => {
      const use = useIn(node)
      return {
        node,
        job,
        use,
        action: use && actionOf(use),
        scopes: [node, job.body, root].map(holder => get(holder, 'env'))
      }
    })
  )
  return {
    configuration: pipeline.sources.configuration,
    root,
    triggers: entriesOf(on && triggersMeaning(on)).map(nameOf),
    jobs,
    steps
  }
}

/** Each step may ask a wide map, so it is indexed. */
const indexOf = memoized(
  (map: Node) => new Map(entriesOf(map).map(member => [nameOf(member).toLowerCase(), member]))
)

/** An entry of `env` or `with`, whose keys ignore case. */
const entryIn = (map: Node | undefined, name: string): Entry | undefined =>
  map && indexOf(map).get(name.toLowerCase())

/** An input that a step gives its action, unless it is empty. */
export function inputOf({ node }: Step, name: string): Scalar | undefined {
  const value = asScalar(entryIn(get(node, 'with'), name)?.value)
  return value && textOf(value) !== '' ? value : undefined
}

/** A variable, and the scopes that its own value can read. */
export function variableIn(
  scopes: Step['scopes'],
  name: string
): (Entry & { readonly outer: Step['scopes'] }) | undefined {
  const depth = scopes.findIndex(scope => entryIn(scope, name))
  const member = entryIn(scopes[depth], name)
  return member && { ...member, outer: scopes.slice(depth + 1) }
}

/** The script of a `run` or of `github-script`. */
export const scriptOf = (step: Step): Scalar | undefined =>
  step.action === 'actions/github-script' ? inputOf(step, 'script') : asScalar(get(step.node, 'run'))
