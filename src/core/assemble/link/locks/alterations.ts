import type { EverywhereChange } from '../../../sources/everywhere.js'
import { placeOf, type SourceFile, type Span } from '../../../text/source-file.js'
import { quote } from '../../../text/text.js'
import { isEqual } from '../../../yaml/equal.js'
import { placeWithin } from '../../../yaml/origin.js'
import { BLANK, eachScalar, entriesOf, get, sequence, type Node } from '../../../yaml/tree.js'
import type { CustomizedJob } from '../../customize/directives.js'
import { hasFailedChange } from '../../expand/declare.js'
import type { Graph } from '../graph.js'
import type { ResolvedJob } from '../pipeline.js'
import type { Culprit } from './blame.js'

// The two ways to break a lock that need no reasoning about conditions: the job says something else, or waits for less.

type Files = ReadonlySet<SourceFile>

const declarationOf = ({ source, package: owner, sourceId }: CustomizedJob): string =>
  `${source.file.path} ${owner?.id} ${sourceId}`

/** Finds a job in the baseline, where its id differs if a higher file puts it into a stage. */
export function counterpartsIn({ jobs, disabled }: Graph): (job: CustomizedJob) => CustomizedJob | undefined {
  const all = [...jobs, ...disabled]
  const byId = new Map(all.map(job => [job.id, job]))
  const byDeclaration = new Map(all.map(job => [declarationOf(job), job]))
  return job => byId.get(job.id) ?? byDeclaration.get(declarationOf(job))
}

/** The places in these files from which a value came into a job, or into a change to it. */
function placesIn({ settled, original, changes }: CustomizedJob, files: Files): Span[] {
  const written = changes.flatMap(({ hook, directive }) => [
    ...(hook.body ? [hook.body] : []),
    ...directive.included,
    ...directive.patches.flatMap(({ steps }) => steps)
  ])
  const places: Span[] = []
  for (const node of [settled, original, ...written])
    eachScalar(node, value => {
      const inputs = value.span.inputs?.filter(({ file }) => files.has(file)) ?? []
      places.push(...[placeWithin(value, files) ?? []].flat(), ...inputs)
    })
  return places
}

/** The values that these files give to packages, and to the bases through a manifest's root `with`. */
function valuesGivenBy(files: Files, { sources }: Graph): Node[] {
  const { packages, project, configuration } = sources
  return [
    ...packages.flatMap(({ given }) => given.map(({ value }) => value)),
    ...(project?.inputs ?? []).flatMap(member => entriesOf(member.value).map(({ value }) => value)),
    ...configuration.bases.slice(0, -1).flatMap(({ values }) => [...values.values()])
  ].filter(value => files.has(value.span.file))
}

/** A preset's change may include a package's fragment, whose inputs the repository could set. */
function takesSameChanges(old: CustomizedJob, job: CustomizedJob): boolean {
  const contentOf = ({ defaults, layers, patches }: EverywhereChange): Node =>
    sequence([defaults ?? BLANK, ...layers, ...patches.flatMap(({ steps }) => steps)])
  return (old.everywhere ?? []).every(before => {
    const now = job.everywhere?.find(({ name }) => name === before.name)
    // A default gives way to the workflow's own keys, which no lock covers.
    return now
      ? isEqual(contentOf(before), contentOf(now))
      : before.layers.length + before.patches.length === 0
  })
}

/** What makes a locked job differ from `old`, which is that job in the baseline. */
export function changeTo(
  job: CustomizedJob,
  old: CustomizedJob | undefined,
  graph: Graph,
  above: Files
): Culprit | undefined {
  if (hasFailedChange(job) || (job.off && old?.off)) return undefined
  const paths = job.package?.paths.find(
    list => list === get(job.original, 'paths') && !isEqual(list, get(old?.original, 'paths'))
  )
  if (paths)
    return {
      at: paths.span,
      fault: 'and cannot be given "paths"',
      hint: 'remove these "paths", and give "paths" to the package\'s other jobs, beside "extend: true"'
    }
  if (old && !old.off && !job.off && isEqual(old.settled, job.settled) && takesSameChanges(old, job))
    return undefined

  const keyOf = (at: Span): string => `${placeOf(at)} ${at.start}`
  const allowed = new Set((old ? placesIn(old, above) : []).map(keyOf))
  // A value that takes steps away leaves no trace in the job, so the last resort is any value from above.
  const suspects = [...placesIn(job, above), ...valuesGivenBy(above, graph).map(({ span }) => span)]
  const effect = job.off ? 'turns it off' : old?.off ? 'turns it on' : 'changes it'
  return {
    at: job.off?.at ?? suspects.find(at => !allowed.has(keyOf(at))) ?? graph.sources.configuration.own.at,
    fault: `and a value from outside that file ${effect}`,
    hint: 'remove that value, and change the job through the inputs of the file that locks it'
  }
}

/** What lets a locked job start before a job that it needs in the baseline, and that is still there. */
export function lostGateOf(old: ResolvedJob, job: ResolvedJob, graph: Graph, above: Files): Culprit[] {
  const { ancestry, jobs, sources } = graph
  if (job.errorsIn.includes('needs')) return []
  const gate = old.needs.find(
    ({ id }) => !ancestry.waitsFor(job.id, id) && jobs.some(other => other.id === id)
  )
  if (!gate) return []
  const changed = jobs
    .filter(({ id }) => ancestry.waitsFor(job.id, id))
    .flatMap(({ changes }) => changes.filter(({ by }) => above.has(by.file)))
  const stages = get(sources.configuration.keys, 'stages')
  return [
    {
      at:
        (gate.reason !== 'needs' && stages ? placeWithin(stages, above) : undefined) ??
        changed[0]?.hook.key.span ??
        valuesGivenBy(above, graph)[0]?.span ??
        sources.configuration.own.at,
      fault: `and with this change it would no longer wait for ${quote(gate.id)}`,
      hint: `keep ${quote(gate.id)} before the locked job, or ask the owners of the file that locks it`
    }
  ]
}
