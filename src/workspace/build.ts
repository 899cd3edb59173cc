import { uniqueBy } from '../core/collections.js'
import { compareExisting, type Existing } from '../core/compare/existing.js'
import { compile, type Compiled } from '../core/compile.js'
import { CODES } from '../core/diagnostics/codes.js'
import { hasErrors, judge, type Diagnostic } from '../core/diagnostics/diagnostic.js'
import { attempt, Refusal, type Problem, type Report } from '../core/diagnostics/problem.js'
import { MAX_FILE_BYTES } from '../core/limits.js'
import { readConfiguration, type Configuration } from '../core/sources/configuration.js'
import { instancesOf, readPackage } from '../core/sources/package.js'
import { readProject } from '../core/sources/project.js'
import type { SourceFile } from '../core/yaml/source-file.js'
import { generateCommand, type Invocation } from './command.js'
import { codeOf, readBytes, reasonOf } from './disk.js'
import type { Located } from './find-configurations.js'
import { effectiveOverrides, layOut, type Layout } from './layout.js'
import { readSource } from './read.js'
import type { Place } from './repository.js'
import type { Request } from './request.js'

/** A workflow as its sources give it, beside the file that is there now. */
export interface Built extends Compiled {
  readonly layout: Layout
  readonly output: Place
  readonly invocation: Invocation
  readonly existing: Existing
}

export interface Attempt {
  readonly diagnostics: readonly Diagnostic[]
  readonly layout?: Layout
  /** Absent after any error. */
  readonly built?: Built
}

function readOutput({ path, real, namedAt }: Place): Buffer | undefined {
  try {
    return readBytes(real, MAX_FILE_BYTES)
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined
    const message = `cannot use ${path} as the workflow: ${reasonOf(error)}`
    throw new Refusal({
      code: 'file',
      at: namedAt,
      message,
      hint: 'name a file that can be read and written'
    })
  }
}

/** Reads one configuration's sources and assembles them. It writes nothing. */
export function build(located: Located, request: Request): Attempt {
  const problems: Problem[] = []
  const report: Report = problem => void problems.push(problem)
  const load = <Model>(
    place: Place,
    read: (file: SourceFile, report: Report) => Model
  ): Model | undefined => {
    request.onAccess?.(place.real)
    return attempt(report, () => read(readSource(place), report))
  }

  const configuration: Configuration | undefined = load(located.configuration, readConfiguration)
  const before = problems.length
  const layout = attempt(report, () => layOut(located, configuration, request, report))
  const isLaidOut = problems.slice(before).every(({ code }) => CODES[code] !== 'fixed')
  const places = layout?.packages ?? []
  const files = new Map(
    uniqueBy(places, ({ real }) => real).map(place => [place.real, load(place, readPackage)])
  )
  const loaded = [...files.values()]
  const packages = instancesOf(
    places.flatMap(({ real, entry }) => {
      const source = files.get(real)
      return source ? { source, entry } : []
    })
  )
  const project = layout?.project && load(layout.project, readProject)
  const isComplete =
    isLaidOut && [configuration, ...loaded, ...(layout?.project ? [project] : [])].every(one => one?.isWhole)

  const built = attempt(report, (): Built | undefined => {
    if (!configuration || !layout) return undefined
    const invocation = {
      conf: located.configuration.path,
      ...effectiveOverrides(layout, configuration, request)
    }
    const command = generateCommand(invocation, located.root)
    const compiled = compile({ configuration, packages, project, isComplete }, command, report)
    const { output } = layout
    if (!compiled || !output) return undefined
    const existing = compareExisting(output.path, readOutput(output), compiled)
    return { ...compiled, layout, output, invocation, existing }
  })

  const diagnostics = judge(problems, configuration?.rules, request.strict)
  return { diagnostics, layout: configuration && layout, built: hasErrors(diagnostics) ? undefined : built }
}
