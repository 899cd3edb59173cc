import { silently } from '../../core/diagnostics/problem.js'
import type { Configuration } from '../../core/sources/configuration.js'
import type { Scalar } from '../../core/yaml/tree.js'
import { chosen, resolveTyped } from '../files/repository.js'
import type { Invocation } from './command.js'
import { isCustomized, layOut, type Layout, type Named } from './layout.js'
import type { Request } from './request.js'

/** The overrides that change anything, as paths from the root: the same sources then give the same header. */
export function effectiveOverrides(
  layout: Layout,
  configuration: Configuration,
  request: Request
): Omit<Invocation, 'conf'> {
  if (request.pkg.length === 0 && request.project === undefined && request.output === undefined)
    return { pkg: [] }
  const faults = new Set<Scalar['span'] | string | undefined>()
  const bare = { ...request, pkg: [], project: undefined, output: undefined }
  const own = silently(() => layOut(layout, configuration, bare, ({ at }) => faults.add(at)))
  const paths = (all: readonly Named[] = []): Invocation['pkg'] =>
    all.map(one => ('place' in one ? one.place.path : one.remote))
  const hasSamePackages =
    !configuration.packages.some(entry => faults.has(entry.uses.span) || isCustomized(entry)) &&
    JSON.stringify(paths(own?.packages)) === JSON.stringify(paths(layout.packages))
  const hasSameProject = configuration.project
    ? own?.project !== undefined && own.project.path === layout.project?.path
    : !layout.project
  // A missing project file has no place in the layout, but naming it is what turns the configuration's off.
  const project = layout.project ?? chosen(layout.root, resolveTyped(request.cwd, request.project ?? '.'))
  return {
    pkg: hasSamePackages || request.pkg.length === 0 ? [] : paths(layout.packages),
    project: hasSameProject ? undefined : project.path,
    output: own?.output?.path === layout.output?.path ? undefined : layout.output?.path
  }
}
