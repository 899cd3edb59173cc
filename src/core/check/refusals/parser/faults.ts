import { isBroken } from '../../../assemble/expand/declare.js'
import { withoutGuard } from '../../../assemble/link/other-guards.js'
import type { Job, Pipeline } from '../../../assemble/link/pipeline.js'
import type { Problem, Report } from '../../../diagnostics/problem.js'
import { isComputed } from '../../../expressions/embedded.js'
import { groupBy } from '../../../text/collections.js'
import { MAX_EXPRESSION_LENGTH } from '../../../text/limits.js'
import {
  asMapping,
  asText,
  entriesOf,
  entry,
  get,
  isNull,
  mapping,
  omit,
  scalar,
  set,
  type Mapping,
  type Node
} from '../../../yaml/tree.js'
import { complaintsAbout } from './parser.js'
import { problemsOf } from './problems.js'
import type { Site } from './tree-reader.js'

/** A mistake is easier to place in the `if` as it was written. Only its length can spoil a guard. */
const withOwnCondition = (job: Job): Mapping =>
  (asText(get(job.body, 'if')) ?? '').length > MAX_EXPRESSION_LENGTH ? job.body : withoutGuard(job)

/** GitHub takes a dispatch input that has no keys, or a default of another type than its own. Its parser takes neither. */
function asParserTakes(input: Node): Node {
  if (isNull(input)) return mapping([], input.span)
  const preset = get(input, 'default')
  return input.kind === 'mapping' && preset?.kind === 'scalar' && !isComputed(preset)
    ? omit(input, 'default')
    : input
}

/** The triggers with each dispatch input as the parser takes it, and with a map for `inputs` that has none. */
function withInputMaps(on: Node): Node {
  const event = asMapping(get(on, 'workflow_dispatch'))
  const inputs = get(event, 'inputs')
  if (on.kind !== 'mapping' || !event || !inputs || !(isNull(inputs) || inputs.kind === 'mapping')) return on
  const entries = entriesOf(inputs).map(({ key, value }) => ({
    key,
    value: asParserTakes(value)
  }))
  return set(on, 'workflow_dispatch', set(event, 'inputs', mapping(entries, inputs.span)))
}

/** The workflow without what is already reported or known to be right, so that nothing is said twice. */
function toCheck({ root, jobs }: Pipeline): Mapping {
  const sound = jobs
    .filter(job => !isBroken(job))
    .map(job => ({ key: job.key, value: omit(withOwnCondition(job), 'needs') }))
  const keys = mapping([...root, entry('jobs', mapping(sound))])
  return set(keys, 'on', withInputMaps(get(keys, 'on') ?? scalar('push')))
}

/** Half a job, under the id of a package's, is an `extend` that lacks its directive. */
function withExtendHint(problem: Problem, { jobs }: Pipeline): Problem {
  const own = problem.message.includes('"runs-on"')
    ? jobs.find(job => !job.package && job.key.span === problem.at)
    : undefined
  const owner =
    own && jobs.find(job => job.package && job.stage === own.stage && job.sourceId === own.id)?.package
  return owner
    ? { ...problem, hint: `to change the package's job of that id, add extend: {provided_by: ${owner.id}}` }
    : problem
}

/** The id of the job that a site is in. */
function jobIdAt(site: Site): string | undefined {
  const { parent, key, node, isKey } = site
  if (!parent?.parent) return undefined
  return parent.parent.parent
    ? jobIdAt(parent)
    : asText(parent.key?.node) === 'jobs'
      ? asText(isKey ? node : key?.node)
      : undefined
}

/** Reports what GitHub's parser finds. Gives a fault of each job that has any, and under no id one of the other keys. */
export function parserFaults(pipeline: Pipeline, report: Report): Map<string | undefined, Problem> {
  const faults = new Map<string | undefined, Problem>()
  for (const [id, complaints] of groupBy(complaintsAbout(toCheck(pipeline)), ({ site }) => jobIdAt(site)))
    for (const problem of problemsOf(complaints)) {
      report(withExtendHint(problem, pipeline))
      if (!faults.has(id)) faults.set(id, problem)
    }
  return faults
}
