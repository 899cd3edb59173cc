import { attempt, isFatal, type Problem, type Report } from '../../core/diagnostics/problem.js'
import { readConfiguration, type Configuration } from '../../core/sources/configuration.js'
import { instancesOf, readPackage, type Package } from '../../core/sources/package.js'
import { readProject } from '../../core/sources/project.js'
import type { Reading } from '../../core/sources/root.js'
import type { Sources } from '../../core/sources/sources.js'
import { uniqueBy } from '../../core/text/collections.js'
import type { SourceFile } from '../../core/text/source-file.js'
import { Budget } from '../../core/yaml/budget.js'
import { readSource } from '../files/read.js'
import type { Place } from '../files/repository.js'
import type { Located } from '../find/find-configurations.js'
import { identityOf, layOut, type Layout, type Named } from '../find/layout.js'
import type { Request } from '../find/request.js'
import { Remotes } from '../store/remotes.js'

export interface Loaded {
  readonly configuration?: Configuration
  readonly layout?: Layout
  readonly remotes: Remotes
  /** Absent when there is nothing to assemble. */
  readonly sources?: Sources
}

/** Finds and reads one pipeline's files, each once. */
export function load(located: Located, request: Request, report: Report): Loaded {
  const budget = new Budget()
  const read = <Model>(
    place: Place,
    reader: (file: SourceFile, report: Report, reading: Reading) => Model
  ): Model | undefined => {
    request.onAccess?.(place.real)
    return budget.isSpent ? undefined : attempt(report, () => reader(readSource(place), report, { budget }))
  }

  const configuration = read(located.configuration, readConfiguration)
  const faults: Problem[] = []
  const note: Report = problem => void faults.push(problem)
  const layout = attempt(note, () => layOut(located, configuration, request, note))
  faults.forEach(report)
  const named = layout?.packages ?? []
  const remotes = new Remotes(
    located,
    named.flatMap(one => ('remote' in one ? one.remote : [])),
    request
  )

  const packageOf = (one: Named): Package | undefined => {
    if ('place' in one) return read(one.place, readPackage)
    const file = budget.isSpent
      ? undefined
      : attempt(report, () => remotes.read(one.remote, one.entry?.uses.span))
    const source = file && attempt(report, () => readPackage(file, report, { budget }))
    return source && { ...source, remote: one.remote }
  }
  const files = new Map(uniqueBy(named, identityOf).map(one => [identityOf(one), packageOf(one)]))
  const packages = instancesOf(
    named.flatMap(one => {
      const source = files.get(identityOf(one))
      return source ? { source, entry: one.entry } : []
    })
  )
  const project = layout?.project && read(layout.project, readProject)
  const isComplete =
    !faults.some(isFatal) &&
    [configuration, ...files.values(), ...(layout?.project ? [project] : [])].every(one => one?.isWhole)
  return {
    configuration,
    layout,
    remotes,
    sources: budget.isSpent ? undefined : configuration && { configuration, packages, project, isComplete }
  }
}
