import { IGNORE_PROBLEMS, silently, type Report } from '../../core/diagnostics/problem.js'
import type { Configuration } from '../../core/sources/configuration.js'
import { remoteText } from '../../core/sources/remote.js'
import type { Sources } from '../../core/sources/sources.js'
import { listOf, quote } from '../../core/text/text.js'
import { find, nameOf, type Scalar } from '../../core/yaml/tree.js'
import { chosen, resolveTyped } from '../files/repository.js'
import type { SourceReader } from '../files/source-reader.js'
import type { Invocation } from './command.js'
import { identityOf, isCustomized, layOut, type Layout, type PackageSource } from './layout.js'
import { optionName, type Overrides } from './selection.js'

/** `--pkg` takes the place of all of `packages`, and so of what those entries give a file. */
export function warnOfDroppedValues(
  layout: Layout,
  { configuration, packages, project }: Sources,
  overrides: Overrides,
  reader: SourceReader,
  report: Report
): void {
  if (overrides.pkg.length === 0 || !configuration.own.packages.some(isCustomized)) return
  const own = silently(() =>
    layOut(layout, configuration, { ...overrides, pkg: [] }, reader, IGNORE_PROBLEMS)
  )
  const named = new Set(layout.packages.map(identityOf))
  for (const one of own?.packages.filter(
    other => other.level === configuration.own.level && named.has(identityOf(other))
  ) ?? []) {
    const { id } =
      packages.find(({ file, remote }) =>
        'place' in one ? file.path === one.place.path : remote && remoteText(remote) === identityOf(one)
      ) ?? {}
    const fromProject = project?.inputs.find(member => nameOf(member) === id)?.value
    const lost = (one.entry?.given ?? []).filter(member => !find(fromProject, nameOf(member)))
    if (lost[0])
      report({
        code: 'with-dropped',
        at: lost[0].key.span,
        message: `${optionName(overrides.front, 'pkg')} replaces this entry, so the package does not get its ${listOf(lost.map(nameOf).map(quote))}`,
        hint: `drop ${optionName(overrides.front, 'pkg')}, or give the values under "inputs" in the project file`
      })
  }
}

/** The overrides that change anything, as paths from the root: the same sources then give the same header. */
export function effectiveOverrides(
  layout: Layout,
  configuration: Configuration,
  overrides: Overrides,
  reader: SourceReader
): Omit<Invocation, 'conf'> {
  if (overrides.pkg.length === 0 && overrides.project === undefined && overrides.output === undefined)
    return { pkg: [] }
  const faults = new Set<Scalar['span'] | string | undefined>()
  const bare = { ...overrides, pkg: [], project: undefined, output: undefined }
  const own = silently(() => layOut(layout, configuration, bare, reader, ({ at }) => faults.add(at)))
  const paths = (all: readonly PackageSource[] = []): Invocation['pkg'] =>
    all
      .filter(({ level }) => level === configuration.own.level)
      .map(one => ('place' in one ? one.place.path : one.remote))
  const hasSamePackages =
    !configuration.own.packages.some(entry => faults.has(entry.uses.span) || isCustomized(entry)) &&
    JSON.stringify(paths(own?.packages)) === JSON.stringify(paths(layout.packages))
  const hasSameProject = configuration.project
    ? own?.project !== undefined && own.project.path === layout.project?.path
    : !layout.project
  // A missing project file has no place in the layout, but naming it is what turns the configuration's off.
  const project = layout.project ?? chosen(layout.root, resolveTyped(overrides.cwd, overrides.project ?? '.'))
  return {
    pkg: hasSamePackages || overrides.pkg.length === 0 ? [] : paths(layout.packages),
    project: hasSameProject ? undefined : project.path,
    output: own?.output?.path === layout.output?.path ? undefined : layout.output?.path
  }
}
