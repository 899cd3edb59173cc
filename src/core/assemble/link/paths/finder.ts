import type { Report } from '../../../diagnostics/problem.js'
import type { Configuration } from '../../../sources/configuration.js'
import { commonest, isPresent } from '../../../text/collections.js'
import { MAX_EXPRESSION_LENGTH } from '../../../text/limits.js'
import type { Span } from '../../../text/source-file.js'
import { quote } from '../../../text/text.js'
import { stepsOf } from '../../../workflow/steps.js'
import { actionOf, isPinned, usesOf } from '../../../workflow/uses.js'
import { refText } from '../../../workflow/versions.js'
import {
  asText,
  entry,
  get,
  mapping,
  scalar,
  sequence,
  type Entry,
  type Mapping,
  type Node,
  type Scalar,
  type ScalarValue
} from '../../../yaml/tree.js'
import { Ancestry } from '../ancestry.js'
import { bashKeys, generatedJob } from '../generated-job.js'
import type { Graph } from '../graph.js'
import { withMoreNeeds } from '../needs.js'
import { filtersOf, type Filter, type ResolvedJob } from '../pipeline.js'
import { tooManyFilters } from './filters.js'
import { CHECKOUT_FOLDER, PATHS_SCRIPT } from './script.js'

export const FINDER_ID = 'changed-paths'
const STEP = 'match'
const CHECKOUT = 'actions/checkout'
const CHECKOUT_REF = 'v7'
/** These versions of the checkout have no `filter` input. */
const TOO_OLD = /^v?[123]\b/

/** GitHub would evaluate `${{` in a variable. With a backslash it does not, and the pattern means the same. */
const asInert = (pattern: string): string => pattern.replaceAll('${{', () => '$\\{{')

const listing = (filters: readonly Filter[]): string =>
  filters
    .flatMap(({ name, patterns }) => [`${name}:\n`, ...patterns.map(one => `  ${asInert(one)}\n`)])
    .join('')

/** The part of a job's `if` that is false when `paths` leaves the job out. If an output is missing, the job runs. */
export function selectionTerm({ id, selection }: ResolvedJob): string | undefined {
  const terms = filtersOf(selection).map(({ name }) => `needs.${FINDER_ID}.outputs.${name} != 'false'`)
  const term = terms.length > 1 ? `(${terms.join(' || ')})` : terms[0]
  if (selection && (term?.length ?? 0) > MAX_EXPRESSION_LENGTH * 0.75) throw tooManyFilters(id, selection.at)
  return term
}

const TERM = String.raw`needs\.${FINDER_ID}\.outputs\.[\w-]+ != 'false'`
/** The source of a regular expression for what `selectionTerm` gives. */
export const SELECTION_TERM = String.raw`(?:${TERM}|\(${TERM}(?: \|\| ${TERM})+\))`

/** Reads back from a workflow the lists of patterns that run a job of it, its own first. */
export function patternsReader(workflow: Node | undefined): (job: Node | undefined) => (readonly string[])[] {
  const step = stepsOf(get(workflow, 'jobs', FINDER_ID)).find(one => asText(get(one, 'id')) === STEP)
  const lists = new Map(
    [...(asText(get(step, 'env', 'PATHS')) ?? '').matchAll(/(?<=^|\n)([\w-]+):((?:\n {2}[^\n]*)+)/g)].map(
      ([, name, lines = '']) => [name, lines.split('\n  ').slice(1)]
    )
  )
  const read = new RegExp(String.raw`needs\.${FINDER_ID}\.outputs\.([\w-]+) != 'false'`, 'g')
  return job =>
    [...(asText(get(job, 'if')) ?? '').matchAll(read)].map(([, name]) => lists.get(name)).filter(isPresent)
}

/** The ref that most of the workflow's own steps have, so that a pin, a mirror's version or a bot's bump holds here too. */
function checkoutFor(jobs: readonly ResolvedJob[], at: Span): Scalar {
  const uses = jobs
    .flatMap(({ body }) => usesOf(body))
    .filter(use => use.remote && actionOf(use) === CHECKOUT && !TOO_OLD.test(refText(use)))
  const [usual] = commonest(uses, ({ remote }) => remote?.ref)
  return usual
    ? { ...usual.node, above: undefined, comment: isPinned(usual) ? usual.node.comment : undefined }
    : scalar(`${CHECKOUT}@${CHECKOUT_REF}`, at)
}

function finderBody(jobs: readonly ResolvedJob[], { keys }: Configuration, path: string, at: Span): Entry[] {
  const filters = [...new Set(jobs.flatMap(({ selection }) => selection?.own ?? []))]
  const map = (values: Readonly<Record<string, ScalarValue>>): Mapping =>
    mapping(
      Object.entries(values).map(([key, value]) => entry(key, scalar(value, at))),
      at
    )
  const checkout = [
    entry(
      'if',
      scalar(`contains(fromJSON('["push", "pull_request", "merge_group"]'), github.event_name)`, at)
    ),
    entry('uses', checkoutFor(jobs, at)),
    // The script fetches the base with the credentials that the checkout leaves.
    entry(
      'with',
      map({
        path: CHECKOUT_FOLDER,
        'fetch-depth': 2,
        filter: 'blob:none',
        'sparse-checkout': '.github',
        'persist-credentials': true
      })
    )
  ]
  const env = map({
    EVENT: '${{ github.event_name }}',
    REF: '${{ github.ref }}',
    BASE: '${{ github.event.pull_request.base.sha || github.event.merge_group.base_ref || github.event.before }}',
    TIP: '${{ github.event.pull_request.head.sha }}',
    WORKFLOW: asInert(path.replace(/[\\*?+[!]/g, '\\$&')),
    PATHS: listing(filters)
  })
  const match = [entry('id', scalar(STEP, at)), entry('env', env), ...bashKeys(PATHS_SCRIPT, keys, at)]
  // If this step could fail the job, every job with `paths` would be skipped for it.
  const cleanUp = [
    entry('if', scalar('always()', at)),
    entry('continue-on-error', scalar(true, at)),
    ...bashKeys(`rm -rf ${CHECKOUT_FOLDER}`, keys, at)
  ]
  return [
    entry(
      'runs-on',
      get(keys, 'paths_runner') ?? get(keys, 'required_check', 'runs-on') ?? scalar('ubuntu-latest', at)
    ),
    entry('permissions', map({ contents: 'read' })),
    entry(
      'outputs',
      map(Object.fromEntries(filters.map(({ name }) => [name, `\${{ steps.${STEP}.outputs.${name} }}`])))
    ),
    entry(
      'steps',
      sequence(
        [checkout, match, cleanUp].map(step => mapping(step, at)),
        at
      )
    )
  ]
}

/**
 * Where `paths` is used: the job that finds the changed files, and the others waiting for it where they have to.
 * @param path The workflow's own, from the repository root.
 */
export function withFinder(graph: Graph, path: string, report: Report): Pick<Graph, 'jobs' | 'ancestry'> {
  const { configuration } = graph.sources
  const at = graph.jobs.find(({ selection }) => selection)?.selection?.at
  if (!at) return graph
  if (configuration.stages && configuration.onSkip !== 'continue') {
    const setting = get(configuration.keys, 'on_skip')
    report({
      code: 'invalid-paths',
      at,
      message: 'when "paths" skips a job, all the later stages would be skipped too',
      related: setting && [
        { at: setting.span, message: 'this setting makes a skipped job stop the later stages' }
      ],
      hint: 'set "on_skip: continue" in the configuration',
      isMendedElsewhere: true
    })
  }
  const clash = graph.jobs.find(({ id }) => id.toLowerCase() === FINDER_ID)
  if (clash) {
    report({
      code: 'duplicate-id',
      at: clash.key.span,
      message: `job ${quote(clash.id)} has the id of the job that finds the changed files`,
      related: [{ at, message: '"paths" is used here' }],
      hint: 'rename this job'
    })
    return { ...graph, jobs: graph.jobs.map(job => ({ ...job, selection: undefined })) }
  }
  const finder = generatedJob(
    FINDER_ID,
    'changed paths',
    finderBody(graph.jobs, configuration, path, at),
    configuration,
    at
  )
  const jobs = graph.jobs.map(job =>
    job.selection ? withMoreNeeds(job, [{ reason: 'paths', id: FINDER_ID }]) : job
  )
  return { jobs: [finder, ...jobs], ancestry: new Ancestry([finder, ...graph.ancestry.sorted(jobs)]) }
}
