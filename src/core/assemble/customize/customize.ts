import type { Report } from '../../diagnostics/problem.js'
import { tooLarge } from '../../diagnostics/too-large.js'
import { mentionsRepository, reportUnfilled } from '../../sources/repository-name.js'
import { changersOf, declarersOf } from '../../sources/sources.js'
import { isPresent } from '../../text/collections.js'
import { MAX_NODES, MAX_OUTPUT_BYTES } from '../../text/limits.js'
import { byCodePoint } from '../../text/text.js'
import { weigh } from '../../yaml/size.js'
import { entriesOf, find, mapping, pick, type Entry, type Node } from '../../yaml/tree.js'
import { withErrorIn, type DeclaredJob } from '../expand/declare.js'
import type { ExpandedSources } from '../expand/expand.js'
import type { FilledSources } from '../expand/inputs.js'
import { withDirectives, type CustomizedJob } from './directives.js'
import { withEverywhere } from './everywhere/everywhere.js'
import { warnOfTornInputs } from './input-precedence.js'
import { warnOfDroppedScopes, withPackagePermissions, workflowPermissions } from './permissions.js'
import { rootKeys } from './root-keys.js'
import { findTargets } from './targets.js'

/** The workflow's parts with their final bodies, before anything waits for anything. */
export interface Bodies {
  readonly sources: FilledSources
  /** The workflow's keys, but for `jobs`. */
  readonly root: readonly Entry[]
  /** By stage and then by id; with no stages, as written. */
  readonly jobs: readonly CustomizedJob[]
  readonly disabled: readonly CustomizedJob[]
}

function customizedJobs({ sources, jobs }: ExpandedSources, report: Report): CustomizedJob[] {
  const changes = findTargets(jobs, sources, report)
  let room = MAX_OUTPUT_BYTES
  let copies = 0
  return jobs.map(job => {
    const changed = withDirectives(job, changes.get(job) ?? [], sources.configuration.own.level, report)
    const result = withPackagePermissions(changed, sources, report)
    warnOfDroppedScopes(result, sources, report)
    // Aliases and a file's env and permissions multiply text, so stop before any more work is spent on what cannot fit.
    if (result.change !== 'disabled') room -= job.id.length + weigh(result.body, room)
    copies +=
      entriesOf(job.package?.env?.value).length +
      (result.package && !result.change ? 0 : entriesOf(sources.project?.env?.value).length)
    if (room < 0 || copies > MAX_NODES) throw tooLarge()
    return result
  })
}

/** Reports each `$[[ repository ]]` that is still there. A job that has one is not checked further. */
function withNameChecked(
  root: readonly Entry[],
  jobs: readonly CustomizedJob[],
  sources: FilledSources,
  report: Report
): CustomizedJob[] {
  const { configuration, packages } = sources
  const files = [...changersOf(sources), ...configuration.presets, ...packages]
  if (!files.some(({ file }) => mentionsRepository(file))) return [...jobs]
  const hasUnfilled = (tree: Node): boolean =>
    reportUnfilled(tree, configuration.file, !!configuration.repository, report)
  hasUnfilled(mapping(root))
  hasUnfilled(pick(configuration.keys, ['allowed_actions']))
  for (const { where, patches } of configuration.everywhere.all)
    [where, ...patches.map(({ selector }) => selector)].filter(isPresent).forEach(hasUnfilled)
  return jobs.map(job => (!job.off && hasUnfilled(job.body) ? withErrorIn(job, 'declaration') : job))
}

/** The second phase: directives, patches, `env`, permissions and the changes under `everywhere`. */
export function customize(expanded: ExpandedSources, report: Report): Bodies {
  const { sources } = expanded
  const { configuration } = sources
  const positions = new Map(configuration.stages?.map((stage, index) => [stage, index]))
  const position = ({ stage }: DeclaredJob): number => positions.get(stage) ?? positions.size
  const directed = customizedJobs(expanded, report)
  const ownKeys = rootKeys(configuration, workflowPermissions(sources, report))
  const { root, jobs: changed } = withEverywhere(ownKeys, directed, configuration.everywhere, report)
  const all = withNameChecked(root, changed, sources, report)
  if (configuration.stages) all.sort((a, b) => position(a) - position(b) || byCodePoint(a.id, b.id))
  const disabled = all.filter(job => job.change === 'disabled')
  const jobs = all.filter(job => job.change !== 'disabled')

  if (jobs.length === 0 && sources.isComplete)
    report({
      code: 'no-jobs',
      at: find(configuration.own.keys, 'stages')?.key.span ?? configuration.own.at,
      message: `the workflow has no jobs${disabled.length > 0 ? ': all of them are disabled' : ''}`,
      hint:
        disabled.length > 0
          ? `keep at least one job enabled${configuration.isListed ? ', or remove this entry' : ''}`
          : 'add "jobs", or load a file that has jobs with "extends", "packages" or "project"'
    })
  if (declarersOf(sources).length > 0)
    for (const holder of [mapping(root), ...jobs.map(({ body }) => body)]) warnOfTornInputs(holder, report)
  return { sources, root, jobs, disabled }
}
