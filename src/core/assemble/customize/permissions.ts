import { IGNORE_PROBLEMS, type Report } from '../../diagnostics/problem.js'
import type { Package } from '../../sources/package.js'
import type { Sources } from '../../sources/sources.js'
import { listOf, quote } from '../../text/text.js'
import { rankOf } from '../../workflow/permissions.js'
import {
  asMapping,
  asText,
  entriesOf,
  entry,
  find,
  get,
  isNull,
  nameOf,
  scalar,
  set,
  type Entry,
  type Mapping,
  type Node
} from '../../yaml/tree.js'
import { overlay } from '../expand/merge.js'
import type { CustomizedJob } from './directives.js'

function warnOfLowered(packages: readonly Package[], report: Report): void {
  const asked = new Map<string, { owner: Package; member: Entry }>()
  for (const owner of packages)
    for (const member of entriesOf(owner.permissions?.value)) {
      const scope = nameOf(member)
      const earlier = asked.get(scope)
      if (rankOf(member.value) < 0) continue
      if (!earlier || rankOf(member.value) >= rankOf(earlier.member.value)) {
        asked.set(scope, { owner, member })
        continue
      }
      const [from, to] = [asText(earlier.member.value), asText(member.value)]
      report({
        code: 'permission-lowered',
        at: member.key.span,
        message: `package ${quote(owner.id)} lowers ${quote(scope)} to ${to}, but package ${quote(earlier.owner.id)} asks for ${from}`,
        related: [{ at: earlier.member.key.span, message: `${from} is asked for here` }],
        hint: `the later package wins: load ${quote(earlier.owner.id)} last, or give the jobs their own permissions`
      })
    }
}

/** Merges the `permissions` of several files; the later one wins. */
function mergePermissions(layers: readonly (Entry | undefined)[], report: Report): Entry | undefined {
  let merged: Entry | undefined
  for (const layer of layers) {
    if (!layer || isNull(layer.value)) continue
    const [base, over] = [asMapping(merged?.value), asMapping(layer.value)]
    if (!merged) merged = layer
    else if (base && over) merged = { key: merged.key, value: overlay(base, over) }
    else if (over?.entries.length)
      report({
        code: 'permission-conflict',
        at: layer.key.span,
        message: `these permissions cannot be added to ${quote(asText(merged.value) ?? '')}`,
        related: [{ at: merged.value.span, message: 'the configuration sets every scope here' }],
        hint: 'list the scopes in the configuration instead, as in permissions: {contents: read}'
      })
  }
  return merged
}

const permissionsWith = (
  packages: readonly Package[],
  { configuration, project }: Sources,
  report: Report
): Entry | undefined =>
  mergePermissions(
    [find(configuration.keys, 'permissions'), ...packages.map(one => one.permissions), project?.permissions],
    report
  )

export function workflowPermissions(sources: Sources, report: Report): Entry | undefined {
  const packages = sources.configuration.packagePermissions === 'job' ? [] : sources.packages
  warnOfLowered(packages, report)
  return permissionsWith(packages, sources, report)
}

/** `package_permissions: job`. A replaced job keeps nothing of the package's, so it does not get these either. */
export function withPackagePermissions(job: CustomizedJob, sources: Sources, report: Report): CustomizedJob {
  const { package: owner, change, body } = job
  if (
    sources.configuration.packagePermissions !== 'job' ||
    !owner?.permissions ||
    change === 'replaced' ||
    change === 'disabled' ||
    find(body, 'permissions')
  )
    return job
  const merged = permissionsWith([owner], sources, report)
  return merged ? { ...job, body: set(body, 'permissions', merged.value) } : job
}

/** A job's `permissions` replace the workflow's, which `extend` makes easy to forget: it merges all else. */
export function warnOfDroppedScopes(job: CustomizedJob, sources: Sources, report: Report): void {
  const given =
    job.change === 'extended'
      ? job.changes
          .flatMap(({ hook, directive }) => [...directive.included, hook.body])
          .map(keys => find(keys, 'permissions'))
          .find(member => entriesOf(member?.value).length > 0)
      : undefined
  if (!given) return
  const inherited = permissionsWith(job.package ? [job.package] : [], sources, IGNORE_PROBLEMS)?.value
  warnOfScopesLost(job.id, given, job.original, job.body, inherited, report, job.package?.permissions?.value)
}

/**
 * Warns where the permissions in `given` become all that a job has.
 * @param inherited What the job gets if it has no permissions of its own.
 * @param required What the job's package asks for.
 */
export function warnOfScopesLost(
  id: string,
  given: Entry,
  old: Mapping,
  body: Mapping,
  inherited: Node | undefined,
  report: Report,
  required?: Node
): void {
  const own = find(old, 'permissions')
  if (own?.value.kind === 'mapping' || entriesOf(get(body, 'permissions')).length === 0) return
  const before = own?.value ?? inherited
  const scopes =
    before?.kind === 'scalar' ? [entry('contents', scalar('read', before.span))] : entriesOf(before)
  const granted = scopes.filter(({ value }) => rankOf(value) > 0)
  const lost = granted.filter(scope => !find(get(body, 'permissions'), nameOf(scope)))
  // A map that restates some of them is a choice, but for those that the job's package asks for.
  const dropped =
    lost.length === granted.length ? lost : lost.filter(scope => !own && find(required, nameOf(scope)))
  if (dropped.length > 0)
    report({
      code: 'permission-dropped',
      at: given.key.span,
      message: `these permissions replace all that job ${quote(id)} had, so the job loses ${listOf(dropped.map(nameOf).map(quote))}`,
      related: dropped
        .slice(0, 10)
        .map(({ key }) => ({ at: key.span, message: 'the job had this permission until now' })),
      hint: `add ${listOf(dropped.map(scope => `"${nameOf(scope)}: ${asText(scope.value) ?? ''}"`))} here, or set a scope to none if the job should lose it`
    })
}
