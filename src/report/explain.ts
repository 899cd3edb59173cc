import type { CustomizedJob } from '../core/assemble/customize/directives.js'
import { groupOf } from '../core/assemble/expand/declare.js'
import type { Dependency, Filter, Job, Pipeline } from '../core/assemble/link/pipeline.js'
import { layersOf } from '../core/sources/configuration.js'
import { NO_STAGE } from '../core/sources/hooks.js'
import { isPresent } from '../core/text/collections.js'
import { placeOf, routeOf, type Span } from '../core/text/source-file.js'
import { listOf, oneLine, quote } from '../core/text/text.js'
import { brief } from '../core/yaml/brief.js'
import {
  asMapping,
  entriesOf,
  find,
  isNull,
  itemsOf,
  nameOf,
  textOf,
  type Entry,
  type Node,
  type Scalar
} from '../core/yaml/tree.js'
import { Writer } from '../core/yaml/writer.js'
import type { PlannedWorkflow } from '../workspace/plan/plan.js'
import { locationOf } from './diagnostics.js'
import type { Paint } from './paint.js'

/** The name of the change under `everywhere` that brought a value. */
const changeBehind = (span: Span): string | undefined =>
  routeOf(span).find(note => note.change !== undefined)?.change

function originOf({ span }: Node): string {
  const includes = routeOf(span).flatMap(note => (note.fragment ? `, included at ${placeOf(note.at)}` : []))
  const change = changeBehind(span)
  const by = change === undefined ? '' : `, by the change ${quote(change)}`
  const inputs = span.inputs ? `, with input from ${listOf(span.inputs.map(placeOf))}` : ''
  return span.file.path ? placeOf(span) + inputs + includes.join('') + by : 'generated'
}

/** The tree with a line for each value, and without the comments that the origins will replace. */
function unfolded(node: Node): Node {
  const bare = { above: undefined, below: undefined, flow: false }
  if (node.kind === 'scalar') return { ...node, above: undefined }
  if (node.kind === 'sequence') return { ...node, ...bare, items: node.items.map(unfolded) }
  const entries = node.entries.map(({ key, value }) => ({
    key: { ...key, above: undefined },
    value: unfolded(value)
  }))
  return { ...node, ...bare, entries }
}

const isLeaf = (node: Node): boolean => entriesOf(node).length + itemsOf(node).length === 0

function whyWaits(need: Dependency, pipeline: Pipeline): string {
  const stage = (): string => quote(pipeline.jobs.find(({ id }) => id === need.id)?.stage ?? '')
  switch (need.reason) {
    case 'needs':
      return `"needs" names it at ${originOf(need.written)}`
    case 'read':
      return `it runs earlier, and an expression reads it at ${placeOf(need.at)}`
    case 'stage':
      return `it is in the earlier stage ${stage()}`
    case 'earlier-stage':
      return `it is in the earlier stage ${stage()}, and the jobs in between start early`
    case 'guard':
      return 'the jobs in between may be skipped, which would hide that it timed out'
    case 'paths':
      return 'it finds the changed files'
    case 'check':
      return 'the required check waits for every job'
  }
}

/** A disabled job was never linked. */
const linked = (job: CustomizedJob | Job): Partial<Job> & Pick<Job, 'needs'> => ({ needs: [], ...job })

const DONE = { extend: 'extended', replace: 'replaced', disable: 'disabled' }

/** What made the job what it is. */
function history(job: CustomizedJob, { sources }: Pipeline): string[] {
  const top = sources.configuration.own.level
  const own = sources.configuration.isListed ? 'the manifest' : 'the project'
  const { package: owner, base, sourceId, origin, stage, changes, lock, off, key } = job
  const { startsEarly, guard, selection } = linked(job)
  const patternsText = ({ patterns }: Filter): string => listOf(patterns.map(quote), 'and', 20)
  const declared = (owner ?? base)?.hooks.find(
    hook => hook.id === sourceId && [stage, NO_STAGE].includes(hook.stage)
  )
  const author = owner
    ? `package ${quote(owner.id)}`
    : base
      ? base.preset
        ? 'the preset'
        : `base ${quote(base.id)}`
      : origin === 'required check'
        ? '"required_check"'
        : origin === 'changed paths'
          ? '"paths"'
          : own
  return [
    `declared by ${author} at ${originOf(declared?.key ?? key)}`,
    owner && owner.id !== owner.ownId
      ? `the package is ${quote(owner.ownId)}, loaded under that id at ${originOf(owner.idNode)}`
      : undefined,
    ...(owner?.requires ?? []).map(
      name => `the package requires ${quote(textOf(name))} at ${originOf(name)}`
    ),
    base && !base.preset ? `that base is extended at ${placeOf(base.at)}` : undefined,
    ...[...((owner ?? base)?.values ?? [])].map(
      ([name, value]) => `input ${quote(name)} is ${quote(brief(value))}, from ${originOf(value)}`
    ),
    lock && `locked at ${originOf(lock.at)}`,
    ...changes.flatMap(({ hook, directive, by }) => [
      `${DONE[directive.kind]} by ${by.level >= top ? own : sources.configuration.bases[by.level]?.preset ? 'the preset' : 'a base'} at ${originOf(hook.key)}`,
      ...directive.patches.map(
        ({ verb, selector, key: at }) =>
          `steps patched at ${originOf(at)}: ${verb}${selector ? ` ${quote(textOf(selector))}` : ''}`
      )
    ]),
    ...(job.everywhere ?? []).map(
      ({ name, key: at }) => `changed by ${quote(name)} under "everywhere" at ${originOf(at)}`
    ),
    off && changes.at(-1)?.directive.kind !== 'disable'
      ? `it is not enabled, because of ${placeOf(off.at)}`
      : undefined,
    selection &&
      `runs only if a changed file matches ${patternsText(selection.own)}, by "paths" at ${placeOf(selection.at)}`,
    ...[...(selection?.along ?? [])].map(
      ([filter, id]) => `or ${patternsText(filter)}, since ${quote(id)} needs it`
    ),
    startsEarly && `starts early, as "wait_for_stage" is false at ${placeOf(startsEarly)}`,
    guard && `its "if" lets it run after a skip, as "on_skip" is continue at ${placeOf(guard.at)}`
  ].filter(isPresent)
}

function removalsIn(node: Node): Scalar[] {
  const members = [...entriesOf(node).map(({ value }) => value), ...itemsOf(node)]
  return [...(asMapping(node)?.removed ?? []), ...members.flatMap(removalsIn)]
}

const removalText = (key: Scalar): string => `${quote(textOf(key))} is removed at ${originOf(key)}`

/** A key and its value as YAML, with the source line of each value in a comment. */
function withOrigins({ key, value }: Entry): string {
  const writer = new Writer(Infinity, node => (isLeaf(node) ? `# ${originOf(node)}` : undefined))
  writer.entry({ key: { ...key, above: undefined }, value: unfolded(value) }, '')
  return writer.toString()
}

/** A job as it is in the workflow, with the source line of each value and the reason for each wait. */
export function explanation(job: CustomizedJob, { pipeline, output }: PlannedWorkflow, paint: Paint): string {
  const notes = [...history(job, pipeline), ...removalsIn(job.body).map(removalText)]
  const head = [
    paint(
      'bold',
      oneLine(`${job.id}, in ${job.stage === NO_STAGE ? '' : `stage ${quote(job.stage)} of `}${output.path}`)
    ),
    ...notes.map(note => `  ${oneLine(note)}`),
    ''
  ]
  if (job.change === 'disabled') return head.join('\n')

  const waits = linked(job).needs.map(need => oneLine(`  ${need.id}: ${whyWaits(need, pipeline)}`))
  return [
    ...head,
    withOrigins({ key: job.key, value: job.body }),
    paint('bold', waits.length > 0 ? 'It waits for:' : 'It waits for no job.'),
    ...waits,
    ''
  ].join('\n')
}

function valuesOf(node: Node, path: readonly (string | number)[]): object[] {
  if (isLeaf(node))
    return [
      {
        path,
        value: node.kind === 'scalar' ? node.value : node.kind === 'mapping' ? {} : [],
        ...locationOf(node.span),
        everywhere: changeBehind(node.span)
      }
    ]
  return [
    ...entriesOf(node).flatMap(member => valuesOf(member.value, [...path, nameOf(member)])),
    ...itemsOf(node).flatMap((item, index) => valuesOf(item, [...path, index]))
  ]
}

export const explanationJson = (job: CustomizedJob, { pipeline }: PlannedWorkflow): object => ({
  id: job.id,
  stage: groupOf(job) || undefined,
  base: job.base?.id,
  package: job.package?.id,
  change: job.change,
  paths: linked(job).selection?.own.patterns,
  history: history(job, pipeline),
  values: job.change === 'disabled' ? [] : valuesOf(job.body, []),
  needs: linked(job).needs.map(need => ({
    id: need.id,
    reason: need.reason,
    message: whyWaits(need, pipeline)
  }))
})

/** A root key of a workflow, such as `concurrency`, with the files that had a say in it. */
export interface RootKey {
  readonly name: string
  /** Absent when the workflow does not have the key. */
  readonly entry: Entry | undefined
  readonly history: readonly string[]
}

export function rootKeyOf(name: string, { root, sources }: Pipeline): RootKey {
  const entry = root.find(member => nameOf(member) === name)
  const written = layersOf(sources.configuration).flatMap(({ keys }) => find(keys, name) ?? [])
  const history = written.map(({ key, value }, index) =>
    isNull(value) ? removalText(key) : `${index === 0 ? 'set' : 'changed'} at ${originOf(key)}`
  )
  return { name, entry, history: [...history, ...(entry ? removalsIn(entry.value).map(removalText) : [])] }
}

/** A root key as it is in the workflow, with the source line of each value. */
export const keyExplanation = (
  { name, entry, history }: RootKey,
  { output }: PlannedWorkflow,
  paint: Paint
): string =>
  [
    paint(
      'bold',
      oneLine(entry ? `${name}, at the root of ${output.path}` : `${name} is not set in ${output.path}`)
    ),
    ...history.map(note => `  ${oneLine(note)}`),
    '',
    ...(entry ? [withOrigins(entry)] : [])
  ].join('\n')

export const keyExplanationJson = ({ name, entry, history }: RootKey): object => ({
  key: name,
  history,
  values: entry ? valuesOf(entry.value, []) : []
})
