import { FeatureFlags } from '@actions/expressions/features'
import { convertOn } from '@actions/workflow-parser/model/converter/events'
import { convertToIfCondition } from '@actions/workflow-parser/model/converter/if-condition'
import { convertJob } from '@actions/workflow-parser/model/converter/job'
import {
  TemplateContext,
  TemplateValidationErrors
} from '@actions/workflow-parser/templates/template-context'
import { readTemplate } from '@actions/workflow-parser/templates/template-reader'
import { MappingToken, SequenceToken, StringToken } from '@actions/workflow-parser/templates/tokens/index'
import {
  TemplateTokenError,
  type TemplateToken
} from '@actions/workflow-parser/templates/tokens/template-token'
import type { TokenRange } from '@actions/workflow-parser/templates/tokens/token-range'
import { NoOperationTraceWriter } from '@actions/workflow-parser/templates/trace-writer'
import { messageOf } from '../../../text/text.js'
import type { Mapping } from '../../../yaml/tree.js'
import { withoutRepeats } from './distinct.js'
import { schema } from './schema.js'
import { TreeReader, type Site } from './tree-reader.js'

/** An error in the parser's own words. */
export interface Complaint {
  readonly site: Site
  readonly message: string
  readonly cause: unknown
  /** Where the expression at fault is, in the value. */
  readonly expression?: { readonly start: number; readonly end: number }
}

class Context extends TemplateContext {
  readonly complaints: Complaint[] = []

  constructor(readonly sites: readonly Site[]) {
    super(new TemplateValidationErrors(), schema, new NoOperationTraceWriter())
    this.state.featureFlags = new FeatureFlags({ allowBackgroundSteps: true })
  }

  siteOf(token: TemplateToken | number | undefined): Site | undefined {
    return typeof token === 'object' && token.range ? this.sites[token.range.start.line] : undefined
  }

  override error(token: TemplateToken | number | undefined, cause: unknown, range?: TokenRange): void {
    const site = this.siteOf(token)
    if (!site) throw cause
    const expression = range && { start: range.start.column, end: range.end.column }
    this.complaints.push({ site, message: messageOf(cause), cause, expression })
  }
}

function mappingOf(
  like: TemplateToken,
  pairs: Iterable<{ key: TemplateToken; value: TemplateToken }>
): MappingToken {
  const token = new MappingToken(undefined, like.range, like.definitionInfo)
  for (const { key, value } of pairs) if (key instanceof StringToken) token.add(key, value)
  return token
}

/**
 * A step list that the converter can go through to its end. It gives up on a step at the first value of
 * an unexpected type, which would hide the step's other errors and make later steps miss its id.
 */
function convertibleSteps(steps: TemplateToken, isSound: (token: TemplateToken) => boolean): TemplateToken {
  const result = new SequenceToken(undefined, steps.range, steps.definitionInfo)
  for (const step of steps instanceof SequenceToken ? steps : []) {
    if (!(step instanceof MappingToken)) continue
    const pairs = [...step].flatMap(({ key, value }) => {
      if (key.toString() === 'parallel') return { key, value: convertibleSteps(value, isSound) }
      return key.toString() !== 'env' && isSound(value) ? { key, value } : []
    })
    result.add(mappingOf(step, pairs))
  }
  return result
}

/**
 * The second half of GitHub's checks: ids, bare `if`s, cron, inputs. `convertWorkflowTemplate` would run
 * these too, but it stops at the first bad type, and its check of `needs`, which assembly has already
 * made, is quadratic. So each event and each key of a job is converted on its own.
 */
function convert(context: Context, root: MappingToken, faulty: ReadonlySet<Site | undefined>): void {
  const isSound = (token: TemplateToken): boolean => !faulty.has(context.siteOf(token))
  const guarded = (token: TemplateToken, work: () => unknown): void => {
    try {
      work()
    } catch (error) {
      context.error(error instanceof TemplateTokenError ? (error.token ?? token) : token, error)
    }
  }
  const pairsOf = (token: TemplateToken | undefined) => (token instanceof MappingToken ? [...token] : [])

  for (const event of pairsOf(root.find('on')))
    if (isSound(event.value)) guarded(event.key, () => convertOn(context, mappingOf(root, [event])))

  for (const { key: id, value: job } of pairsOf(root.find('jobs'))) {
    if (!(id instanceof StringToken)) continue
    guarded(id, () => convertJob(context, id, mappingOf(job, [])))
    const anyId = new StringToken(undefined, undefined, 'job', undefined)
    for (const { key, value } of pairsOf(job)) {
      const isSteps = key.toString() === 'steps'
      // The reader has checked where an expression may stand; the converter refuses some that GitHub takes.
      if (!isSteps && (!isSound(value) || (value.isExpression && key.toString() !== 'if'))) continue
      const pair = { key, value: isSteps ? convertibleSteps(value, isSound) : value }
      guarded(key, () => convertJob(context, anyId, mappingOf(job, [pair])))
      // The converter passes over a snapshot, and so over its bare condition.
      const condition =
        key.toString() === 'snapshot' && value instanceof MappingToken ? value.find('if') : undefined
      if (condition instanceof StringToken) convertToIfCondition(context, condition)
    }
  }
}

function run(workflow: Mapping): Complaint[] {
  const reader = new TreeReader(workflow)
  const context = new Context(reader.sites)
  const root = readTemplate(context, 'workflow-root-strict', reader, undefined)
  const fromReader = context.complaints.splice(0)
  const faulty = new Set<Site>()
  for (const { site } of fromReader)
    for (let holder: Site | undefined = site; holder; holder = holder.parent) faulty.add(holder)
  if (root instanceof MappingToken) convert(context, root, faulty)
  // What the converter says of a step that the reader found fault with only repeats that.
  return [...fromReader, ...context.complaints.filter(({ site }) => !faulty.has(site))]
}

/** Runs GitHub's own parser over the assembled tree. A fault takes a second pass, to find each place that has it. */
export const complaintsAbout = (workflow: Mapping): Complaint[] =>
  run(withoutRepeats(workflow)).length > 0 ? run(workflow) : []
