import { isGeneratedJob } from '../../assemble/expand/declare.js'
import { displayName } from '../../assemble/link/names.js'
import { withoutGuard } from '../../assemble/link/other-guards.js'
import { SELECTION_TERM } from '../../assemble/link/paths/finder.js'
import type { Job } from '../../assemble/link/pipeline.js'
import type { CompiledWorkflow } from '../../compile.js'
import type { Condition } from '../../expressions/condition.js'
import type { Configuration } from '../../sources/configuration.js'
import { isEqual } from '../../yaml/equal.js'
import {
  asMapping,
  asText,
  byName,
  get,
  omit,
  oneOrMany,
  scalar,
  sequence,
  set,
  textOf,
  withText,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { mapJobs } from '../patch/job.js'

// Assembly adds things that no source says: the stage in a job's name, the `needs` between stages, and guards in
// `if`. These are taken out of both workflows before they are compared.

const RESULTS = String.raw`!cancelled\(\) && !failure\(\)(?: && (?:!contains\(needs\.\*\.result, '\w+'\)|needs\.[\w-]+\.result == 'success'|\(needs\.([\w-]+)\.result == 'success' \|\| needs\.\1\.result == 'skipped'\)))*`
const GUARD = new RegExp(
  String.raw`^\$\{\{ (?:${RESULTS}(?: && ${SELECTION_TERM})?|${SELECTION_TERM})(?: && \((.*)\))? \}\}$`,
  's'
)

export const isGuardText = (node: Node | undefined): boolean => GUARD.test(asText(node) ?? '')

export const withKey = (body: Mapping, name: string, value: Node | undefined): Mapping =>
  value ? set(body, name, value) : omit(body, name)

/** The `name` that a source must have for a job to get this one. */
export function ownNameFor(
  job: Pick<Job, 'stage' | 'package' | 'sourceId'>,
  name: Node | undefined,
  { jobNames }: Configuration
): Node | undefined {
  if (jobNames === 'source' || name?.kind !== 'scalar') return name
  const [before = '', after = ''] = displayName({ ...job, sourceName: '\0' }, jobNames).split('\0')
  const text = textOf(name)
  if (!text.startsWith(before) || !text.endsWith(after)) return name
  const own = text.slice(before.length, text.length - after.length)
  return own === job.sourceId ? undefined : { ...withText(name, own), style: 'plain' }
}

/** The job's own condition within a guarded `if`. If the guard itself was edited, the condition counts as unchanged. */
export function ownConditionIn(node: Node | undefined, own: Condition | undefined): Node | undefined {
  const match = GUARD.exec(asText(node) ?? '')
  if (!match || match[2] === own?.expression) return own?.node
  return match[2] === undefined || node?.kind !== 'scalar'
    ? undefined
    : { ...scalar(match[2], node.span), comment: node.comment }
}

function bothSides(job: Job, edited: Mapping, configuration: Configuration): [Mapping, Mapping] {
  const automatic = new Set(
    job.needs.flatMap(({ id, reason }) => (reason === 'needs' ? [] : id.toLowerCase()))
  )
  const withOwnNeeds = (body: Mapping): Mapping => {
    const list = get(body, 'needs')
    const items = oneOrMany(list).filter(item => !automatic.has(asText(item)?.toLowerCase() ?? ''))
    return withKey(
      body,
      'needs',
      list && items.length > 0 ? { ...sequence(items, list.span), flow: true } : undefined
    )
  }
  const name = isGeneratedJob(job)
    ? get(edited, 'name')
    : isEqual(get(edited, 'name'), get(job.body, 'name'))
      ? job.ownName
      : ownNameFor(job, get(edited, 'name'), configuration)
  const condition = get(edited, 'if')
  const isGuard = isGuardText(condition) && !job.condition?.callsStatus && configuration.onSkip === 'continue'
  return [
    withOwnNeeds(withKey(withoutGuard(job), 'name', job.ownName)),
    withOwnNeeds(
      withKey(
        withKey(edited, 'name', name),
        'if',
        (job.guard ?? job.selection ?? isGuard) ? ownConditionIn(condition, job.condition) : condition
      )
    )
  ]
}

/** A generated workflow, and its edited form. */
export interface Terms {
  readonly from: Mapping
  readonly to: Mapping
}

/** A generated workflow and its edited form, both as sources would say them. */
export function inSourceTerms({ pipeline, workflow }: CompiledWorkflow, edited: Mapping): Terms {
  const bodies = byName(get(edited, 'jobs'))
  const sides = new Map(
    pipeline.jobs.flatMap(job => {
      const body = asMapping(bodies.get(job.id))
      return body ? [[job.id, bothSides(job, body, pipeline.sources.configuration)] as const] : []
    })
  )
  const side = (whole: Mapping, index: 0 | 1): Mapping =>
    mapJobs(whole, (job, id) => sides.get(id)?.[index] ?? job)
  return { from: side(workflow, 0), to: side(edited, 1) }
}
