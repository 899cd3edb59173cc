import type { CustomizedJob } from '../../assemble/customize/directives.js'
import type { JobChange } from '../../assemble/customize/targets.js'
import { providerOf } from '../../assemble/expand/declare.js'
import type { FilledSources } from '../../assemble/expand/inputs.js'
import { isListEdit } from '../../assemble/expand/list-edits.js'
import type { Pipeline } from '../../assemble/link/pipeline.js'
import { sideBySide } from '../../changes/change.js'
import { directiveIn, NO_STAGE } from '../../sources/hooks.js'
import { uniqueBy } from '../../text/collections.js'
import { jobMeaning } from '../../workflow/meaning.js'
import { triggersOf } from '../../workflow/root.js'
import { fingerprint, isEqual } from '../../yaml/equal.js'
import {
  asMapping,
  asScalar,
  asText,
  BLANK,
  entry,
  find,
  get,
  isNull,
  itemsOf,
  mapping,
  nameOf,
  omit,
  oneOrMany,
  scalar,
  sequence,
  set,
  textOf,
  type Entry,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { slugOf } from '../adopt/input-candidates.js'
import { withEntryChanged } from '../patch/comments.js'
import { DISABLING, extensionsOf, replacementFor } from '../patch/job.js'
import { compact, keysOver, listEdit, moved } from '../patch/values.js'
import { eventMapsOf, rootOver } from '../patch/workflow.js'
import { broughtInto, nodesIn } from './brought.js'
import { inOwnKeys, inProject, withMapAt, type FileEdit } from './file-edit.js'
import { listEditFor } from './list-edit.js'
import { isGuardText, ownConditionIn, ownNameFor, withKey, type Terms } from './source-terms.js'

// Some edits cannot be made where their value is written, because that file is a copy or serves other workflows.
// They become directives and root keys in the repository's own file.

/**
 * Lays keys over those of a directive. A `null` is kept, since it still has to remove the library's key.
 * @param current What the sources give there now. If it is given, a list becomes an edit of the one that it has.
 */
function overKeys(old: Mapping, over: Mapping, current?: Node): Mapping {
  const entries = over.entries.reduce((map, member) => {
    const { key, value } = member
    const [was, now] = [get(map, textOf(key)), get(current, textOf(key))]
    const joined =
      value.kind !== 'mapping'
        ? (listEditFor(member, now, was) ?? value)
        : was?.kind === 'mapping' && !isListEdit(was)
          ? overKeys(was, value, now)
          : overKeys({ ...value, entries: [] }, value, now)
    return was ? set(map, textOf(key), joined) : { ...map, entries: [...map.entries, { key, value: joined }] }
  }, old).entries
  return { ...old, entries }
}

/** Joins the `needs` of two directives into one list edit. */
function needsOfBoth(old: Node, over: Node): Node {
  if (isNull(over)) return over
  const part = (node: Node, verb: string): readonly Node[] =>
    isListEdit(node) ? itemsOf(get(node, verb)) : verb === 'append' ? oneOrMany(node) : []
  const both = (verb: string): Node[] => [...part(old, verb), ...part(over, verb)]
  return listEdit({ prepend: both('prepend'), append: both('append'), remove: both('remove') })
}

/**
 * One directive that does what an existing one does, and then what `fresh` does.
 * @param naming The keys that say which job it is for, such as `provided_by`.
 * @param current The job as it is now, if its lists are to be edited.
 */
function joinedDirective(
  old: Node | undefined,
  fresh: Mapping,
  naming: readonly Entry[],
  current?: Node
): Mapping {
  const kind = directiveIn(fresh) ?? 'extend'
  const earlier = kind === 'extend' ? asMapping(get(old, 'extend') && old) : undefined
  const own = asMapping(get(earlier, kind)) ?? compact(naming)
  const added = itemsOf(get(fresh, kind, 'patch_steps'))
  const patches = get(own, 'patch_steps')
  const directive = find(fresh, 'steps')
    ? omit(own, 'patch_steps')
    : added.length === 0
      ? own
      : set(
          own,
          'patch_steps',
          patches?.kind === 'sequence' ? { ...patches, items: [...patches.items, ...added] } : sequence(added)
        )
  const value = directive.entries.length > 0 ? directive : (asScalar(get(earlier, kind)) ?? scalar(true))
  if (!earlier) return set(overKeys({ ...fresh, entries: [] }, fresh, current), kind, value)
  const [needs, more] = [get(earlier, 'needs'), get(fresh, 'needs')]
  const keys =
    needs && more ? set(omit(fresh, kind, 'needs'), 'needs', needsOfBoth(needs, more)) : omit(fresh, kind)
  return set(overKeys(needs && more ? omit(earlier, 'needs') : earlier, keys, current), kind, value)
}

/** An edit of the map that holds this repository's own jobs and directives for a stage. */
function inJobsOf(
  { configuration, project }: FilledSources,
  stage: string,
  key: string,
  change: (jobs: Mapping) => Mapping,
  file = project?.file
): FileEdit {
  const path = stage === NO_STAGE ? ['jobs'] : ['hooks', stage]
  return project && file === project.file
    ? inProject(project, key, path, change)
    : inOwnKeys(configuration, key, keys => withMapAt(keys, path, change))
}

const ownChangeOf = (job: CustomizedJob, { configuration }: FilledSources): JobChange | undefined =>
  job.changes.find(({ by }) => by.level >= configuration.own.level)

interface DirectiveOptions {
  /** Changes the directive's whole entry at the end. */
  readonly finish?: (directive: Entry) => Entry
  /** The job as it is now. If it is given, the directive edits the job's lists and does not replace them. */
  readonly current?: Mapping
}

/** Adds a directive for a job, or joins it to the one that the repository has. */
export function withDirective(
  job: CustomizedJob,
  fresh: Mapping,
  { sources, jobs, disabled }: Pipeline,
  { finish = directive => directive, current }: DirectiveOptions = {}
): FileEdit {
  const put = (map: Mapping, id: string, directive: Mapping): Mapping =>
    withEntryChanged(set(map, id, directive), id, finish)
  const label = `${job.id} ${fingerprint(fresh)} ${current ? 'edits' : 'lists'}`
  const old = ownChangeOf(job, sources)
  const provider = providerOf(job) ?? ''
  const isShared = [...jobs, ...disabled].some(
    other => other.id !== job.id && other.sourceId === job.sourceId
  )
  const naming =
    isShared || (sources.project && job.stage !== NO_STAGE) ? [entry('provided_by', scalar(provider))] : []
  if (old) {
    const target = old.directive.job === old.hook.key ? [] : [entry('job', scalar(job.sourceId))]
    return inJobsOf(
      sources,
      old.hook.stage,
      label,
      map =>
        put(map, old.hook.id, joinedDirective(get(map, old.hook.id), fresh, [...naming, ...target], current)),
      old.by.file
    )
  }
  return inJobsOf(sources, job.stage, label, map =>
    find(map, job.sourceId)
      ? put(
          map,
          `${slugOf(provider)}-${job.sourceId}`,
          joinedDirective(undefined, fresh, [...naming, entry('job', scalar(job.sourceId))], current)
        )
      : put(map, job.sourceId, joinedDirective(undefined, fresh, naming, current))
  )
}

function waysToAdd({ key, value }: Entry, pipeline: Pipeline): FileEdit[] {
  const { sources, disabled } = pipeline
  const { configuration } = sources
  const id = textOf(key)
  const off = disabled.find(job => job.id === id)
  if (off) {
    const old = ownChangeOf(off, sources)
    const enabling = withDirective(
      off,
      mapping([entry('extend', scalar(true)), entry('enabled', scalar(true))]),
      pipeline
    )
    return old
      ? [
          inJobsOf(sources, old.hook.stage, `keep ${id}`, map => omit(map, old.hook.id), old.by.file),
          enabling
        ]
      : [enabling]
  }
  const stageOf = (need: Node): number =>
    configuration.stages?.indexOf(pipeline.jobs.find(job => job.id === asText(need))?.stage ?? '') ?? -1
  const first = Math.max(-1, ...oneOrMany(get(value, 'needs')).map(stageOf))
  const stages = configuration.stages ?? [NO_STAGE]
  const named = stages.filter(stage => asText(get(value, 'name'))?.includes(`[${stage}]`))
  return uniqueBy([...named, ...stages.slice(first + 1), ...stages], stage => stage).flatMap(stage => {
    if (value.kind !== 'mapping') return []
    const name = ownNameFor({ stage, package: undefined, sourceId: id }, get(value, 'name'), configuration)
    const condition =
      configuration.onSkip === 'continue' && isGuardText(get(value, 'if'))
        ? ownConditionIn(get(value, 'if'), undefined)
        : get(value, 'if')
    const body = withKey(withKey(value, 'name', name), 'if', condition)
    return inJobsOf(sources, stage, `add ${id} ${stage}`, map => ({
      ...map,
      entries: [...map.entries, { key: moved(key), value: body }]
    }))
  })
}

const hasList = (tree: Node): boolean => nodesIn(tree).some(({ node }) => node.kind === 'sequence')

/** For each edited part of a workflow, the ways to say it in the repository's own file, the best first. */
export function waysOver(pipeline: Pipeline, { from, to }: Terms): FileEdit[][] {
  const { configuration, project } = pipeline.sources
  const byId = new Map(pipeline.jobs.map(job => [job.id, job]))
  const root = rootOver(from, to, false).map(member => {
    const label = fingerprint(mapping([member]))
    const inOwn = (current?: Mapping): FileEdit =>
      inOwnKeys(configuration, `${label} ${current ? 'edits' : 'lists'}`, keys =>
        nameOf(member) === 'permissions'
          ? set(keys, 'permissions', member.value)
          : overKeys(
              find(keys, 'on') && nameOf(member) === 'on' ? set(keys, 'on', triggersOf(keys) ?? BLANK) : keys,
              mapping([member]),
              current
            )
      )
    const scopes = mapping(keysOver(get(from, 'permissions'), member.value))
    return [
      inOwn(set(from, 'on', eventMapsOf(from))),
      ...(hasList(member.value) ? [inOwn()] : []),
      ...(project && nameOf(member) === 'permissions'
        ? [inProject(project, label, ['permissions'], map => overKeys(map, scopes))]
        : [])
    ]
  })
  const jobs = sideBySide(get(from, 'jobs'), get(to, 'jobs')).map(({ id, before, after }): FileEdit[] => {
    const [job, member] = [byId.get(id), find(get(to, 'jobs'), id)]
    if (!job) return member ? waysToAdd(member, pipeline) : []
    if (providerOf(job) === undefined || job.lock || before?.kind !== 'mapping') return []
    if (after?.kind !== 'mapping') return [withDirective(job, DISABLING, pipeline)]
    if (isEqual(jobMeaning(before), jobMeaning(after))) return []
    const ours = [
      ...(job.startsEarly ? [entry('wait_for_stage', scalar(false))] : []),
      ...(job.selection ? [entry('paths', sequence(job.selection.own.patterns.map(one => scalar(one))))] : [])
    ]
    const whole = replacementFor(before, { ...after, entries: [...after.entries, ...ours] })
    const patchedFirst = extensionsOf(before, after, false).sort(
      (a, b) => Number(!!find(a, 'steps')) - Number(!!find(b, 'steps'))
    )
    const isReplaced = ownChangeOf(job, pipeline.sources)?.directive.kind === 'replace'
    // What is left of the results of `everywhere` could not be taken out, and must not be copied.
    const canCopy = (tree: Node | undefined): boolean => broughtInto(tree).length === 0
    const extensions = patchedFirst.filter(
      one => !isReplaced && (!find(one, 'steps') || canCopy(get(before, 'steps')))
    )
    return [
      ...extensions.flatMap(directive => [
        withDirective(job, directive, pipeline, { current: before }),
        ...(hasList(omit(directive, 'extend', 'steps', 'needs'))
          ? [withDirective(job, directive, pipeline)]
          : [])
      ]),
      ...(canCopy(before) ? [withDirective(job, whole, pipeline)] : [])
    ]
  })
  return [...root, ...jobs].filter(({ length }) => length > 0)
}
