import path from 'node:path'
import type { ConfigurationOptions, OpenBase, OpenedBase } from '../../core/assemble/expand/chain.js'
import { readConfiguration } from '../../core/assemble/expand/configure.js'
import { pathOf } from '../../core/diagnostics/diagnostic.js'
import {
  attempt,
  isFatal,
  noting,
  Refusal,
  type Problem,
  type Report
} from '../../core/diagnostics/problem.js'
import { didYouMean } from '../../core/diagnostics/suggest.js'
import type { Configuration } from '../../core/sources/configuration.js'
import { instancesOf, readPackage, type Package } from '../../core/sources/package.js'
import { readProject } from '../../core/sources/project.js'
import type { ReadOptions } from '../../core/sources/root.js'
import type { Sources } from '../../core/sources/sources.js'
import { uniqueBy } from '../../core/text/collections.js'
import type { Note, SourceFile, Span } from '../../core/text/source-file.js'
import { listOf, quote } from '../../core/text/text.js'
import { isWorkflowName } from '../../core/workflow/root.js'
import { Budget, type Cost } from '../../core/yaml/budget.js'
import { textOf, type Scalar } from '../../core/yaml/tree.js'
import { namesIn } from '../files/disk.js'
import { confined, resolveTyped, type Place } from '../files/repository.js'
import type { SourceReader } from '../files/source-reader.js'
import { identityOf, layOut, type Layout, type PackageSource } from '../find/layout.js'
import {
  pathBasesAt,
  pathBasesOfBase,
  pathBasesOfManifest,
  whereIs,
  type PathBases
} from '../find/path-bases.js'
import type { RootSource } from '../find/root-sources.js'
import type { LoadOptions, Remotes } from '../store/remotes.js'

/** One workflow's files. */
export interface LoadedWorkflow {
  readonly configuration?: Configuration
  readonly layout?: Layout
  /** Absent when there is nothing to assemble. */
  readonly sources?: Sources
  /** What reading its files took. */
  readonly cost: Cost
  /** What brought in each base, and each package of one: the nearest first. */
  readonly routes: ReadonlyMap<string, readonly Note[]>
}

/** Reads the files of one workflow, local and remote, within its limits. */
class Opener {
  readonly budget = new Budget()
  readonly bases: Place[] = []
  readonly routes = new Map<string, readonly Note[]>()

  constructor(
    private readonly root: string,
    private readonly remotes: Remotes,
    private readonly reader: SourceReader
  ) {}

  named(one: PackageSource): SourceFile | undefined {
    return 'place' in one ? this.reader.read(one.place) : this.remotes.read(one.remote, one.entry?.uses.span)
  }

  note(file: SourceFile, at: Span, message: string): void {
    if (!this.routes.has(file.path) && file !== at.file)
      this.routes.set(file.path, [{ at, message }, ...(this.routes.get(at.file.path) ?? [])])
  }

  base(named: Scalar, pathBases: PathBases): OpenedBase | undefined {
    const [text, at] = [textOf(named), named.span]
    const where = whereIs(text, at, pathBases)
    const file =
      'remote' in where
        ? this.remotes.read(where.remote, at)
        : this.#localBase(resolveTyped(where.folder, text), at)
    if (file) this.note(file, at, 'that base is extended here')
    return file && { file, remote: 'remote' in where ? where.remote : undefined }
  }

  #localBase(file: string, at: Span): SourceFile {
    const place = confined(this.root, file, at)
    const neighbours = (): string[] => namesIn(path.dirname(file)).filter(isWorkflowName)
    if (!this.reader.hasExactly(this.root, file, at))
      throw new Refusal({
        code: 'no-match',
        at,
        message: `there is no base ${quote(place.path)}`,
        hint:
          didYouMean(path.basename(file), neighbours()) ??
          `name another with "extends", or write "extends: null" for none${neighbours().length > 0 ? `; that folder has ${listOf(neighbours())}` : ''}`
      })
    this.bases.push(place)
    return this.reader.read(place)
  }
}

/** A mistake in a base is reported there, with what brought that in. */
export const withRoutes = (
  problems: readonly Problem[],
  routes: LoadedWorkflow['routes'] | undefined
): Problem[] =>
  problems.map(problem => {
    const route = routes?.get(pathOf(problem.at) ?? '')
    return route ? { ...problem, related: [...(problem.related ?? []), ...route] } : problem
  })

export function loadWorkflow(
  source: RootSource,
  file: SourceFile,
  listed: ConfigurationOptions['listed'],
  remotes: Remotes,
  { selection, reader }: LoadOptions,
  report: Report
): LoadedWorkflow {
  const { root, folder } = source
  const opener = new Opener(root, remotes, reader)
  const { budget, routes } = opener
  const pathBases = listed ? pathBasesOfManifest(root, listed.manifest) : pathBasesAt({ folder })
  const open: OpenBase = (named, from) =>
    opener.base(named, from.file === file ? pathBases : pathBasesOfBase(root, from))
  const configuration = attempt(report, () => readConfiguration(file, report, { budget, listed, open }))
  if (!configuration && listed) return { routes, cost: budget.used }

  const faults = noting(report)
  const layout = attempt(faults.note, () =>
    layOut({ ...source, pathBases, bases: opener.bases }, configuration, selection, reader, faults.note)
  )
  const read = <Model>(
    get: () => SourceFile | undefined,
    reader: (file: SourceFile, report: Report, reading: ReadOptions) => Model
  ): Model | undefined => {
    const source = budget.isSpent ? undefined : attempt(report, get)
    return source && attempt(report, () => reader(source, report, { budget }))
  }
  const packageOf = (one: PackageSource): Package | undefined => {
    const source = read(() => {
      const opened = opener.named(one)
      const at = one.entry?.uses.span
      if (opened && at && (listed ?? at.file !== file)) opener.note(opened, at, 'that package is loaded here')
      return opened
    }, readPackage)
    return source && 'remote' in one ? { ...source, remote: one.remote } : source
  }
  const named = layout?.packages ?? []
  const files = new Map(uniqueBy(named, identityOf).map(one => [identityOf(one), packageOf(one)]))
  const packages = instancesOf(
    named.flatMap(one => {
      const source = files.get(identityOf(one))
      return source ? { ...one, source } : []
    }),
    report
  )
  const { project: place } = layout ?? {}
  const project = place && read(() => reader.read(place), readProject)
  const isComplete =
    !faults.problems.some(isFatal) &&
    [configuration, ...files.values(), ...(place ? [project] : [])].every(one => one?.isWhole)
  return {
    configuration,
    layout,
    routes,
    cost: budget.used,
    sources: budget.isSpent ? undefined : configuration && { configuration, packages, project, isComplete }
  }
}
