import { isFatal, noting, type Report } from '../../diagnostics/problem.js'
import type { Project, ProjectHook } from '../../sources/project.js'
import { listOf, quote } from '../../text/text.js'
import { find, isNull, nameOf, oneOrMany, sequence, type Entry, type Mapping } from '../../yaml/tree.js'
import type { Declared } from '../expand/declare.js'
import { deepMerge, withCommentsOf } from '../expand/merge.js'
import { withFileEnv } from './env.js'
import { patchSteps } from './patch-steps.js'

/** A job with its final body. */
export interface Customized extends Declared {
  readonly change: 'extended' | 'replaced' | 'disabled' | undefined
  /** The project's entry that made the change. */
  readonly changedBy: ProjectHook | undefined
  /** Its body before that. */
  readonly original: Mapping
  /** The change is in error, so the body is not what was meant. */
  readonly isDoubtful: boolean
}

/** Neither list is overridden, so both keep their comments. */
function joinedNeeds(given: Entry, old: Entry): Entry {
  const lists = [given.value, old.value]
  const comment =
    lists.flatMap(list => (list.kind === 'scalar' ? [] : (list.comment ?? []))).join(' ') || undefined
  const below = lists.flatMap(list => (list.kind === 'scalar' ? [] : (list.below ?? [])))
  return {
    key: withCommentsOf(old.key, given.key),
    value: { ...sequence(lists.flatMap(oneOrMany), given.value.span), comment, below }
  }
}

function extend(
  job: Customized,
  hook: ProjectHook,
  changes: Mapping,
  project: Project,
  report: Report
): Customized {
  const base = withFileEnv(job.id, job.body, { below: job.package, above: project, changes }, report)
  let body = patchSteps(job.id, deepMerge(base, changes, report), hook, report)

  const [given, old] = [find(changes, 'needs'), find(base, 'needs')]
  if (given && !isNull(given.value) && old)
    body = {
      ...body,
      entries: body.entries.map(member => (nameOf(member) === 'needs' ? joinedNeeds(given, old) : member))
    }
  return { ...job, change: 'extended', key: withCommentsOf(job.key, hook.key), body }
}

function replace(
  job: Customized,
  hook: ProjectHook,
  given: Mapping,
  project: Project,
  report: Report
): Customized {
  const name = find(given, 'name') ? undefined : find(job.body, 'name')
  const body = name ? { ...given, entries: [name, ...given.entries] } : given
  return {
    ...job,
    change: 'replaced',
    key: { ...job.key, span: hook.key.span, above: hook.key.above },
    body: withFileEnv(job.id, body, { below: project }, report)
  }
}

function disable(job: Customized, { entries }: Mapping, report: Report): Customized {
  if (entries[0])
    report({
      code: 'ignored-keys',
      at: entries[0].key.span,
      message: `job ${quote(job.id)} is disabled, so its ${listOf(entries.map(nameOf).map(quote))} here can have no effect`,
      hint: 'remove the other keys, or use "extend" or "replace" to keep the job'
    })
  return { ...job, change: 'disabled' }
}

/** A job with its file's `env` and the project's change, if there is one, applied. */
export function withDirective(
  declared: Declared,
  hook: ProjectHook | undefined,
  project: Project | undefined,
  report: Report
): Customized {
  const unchanged = {
    ...declared,
    change: undefined,
    changedBy: undefined,
    original: declared.body,
    isDoubtful: hook !== undefined
  }
  if (!hook?.directive || !hook.body || !project) {
    const below = declared.package ?? project
    return { ...unchanged, body: withFileEnv(declared.id, declared.body, { below }, report) }
  }
  const job = { ...unchanged, changedBy: hook }
  if (job.isBroken && hook.directive.kind === 'extend') return job
  const { problems, note } = noting(report)
  const { kind } = hook.directive
  const result =
    kind === 'disable'
      ? disable(job, hook.body, note)
      : (kind === 'extend' ? extend : replace)(job, hook, hook.body, project, note)
  return { ...result, isDoubtful: problems.some(isFatal) }
}
