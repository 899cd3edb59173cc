import { compareExisting, isStale, type Existing } from '../../core/changes/existing.js'
import type { Provenance } from '../../core/changes/packages.js'
import { compile, type Compiled } from '../../core/compile.js'
import { hasErrors, judge, type Diagnostic } from '../../core/diagnostics/diagnostic.js'
import { attempt, collect, Refusal, type Collected, type Report } from '../../core/diagnostics/problem.js'
import { remotesIn } from '../../core/emit/header.js'
import type { Sources } from '../../core/sources/sources.js'
import { groupBy } from '../../core/text/collections.js'
import { MAX_FILE_BYTES } from '../../core/text/limits.js'
import { NO_FILES, type LocalFiles } from '../../core/workflow/local.js'
import { readWorkflow } from '../../core/workflow/read.js'
import { codeOf, readBytes, reasonOf } from '../files/disk.js'
import { findRoot, type Place } from '../files/repository.js'
import type { FileChange } from '../files/write.js'
import { generateCommand, type Invocation } from '../find/command.js'
import { deadWorkflowsIn, type Dead } from '../find/dead-workflows.js'
import type { Located } from '../find/find-configurations.js'
import type { Layout } from '../find/layout.js'
import { effectiveOverrides, warnOfDroppedValues } from '../find/overrides.js'
import type { Request } from '../find/request.js'
import { aboutCopies } from '../store/about-copies.js'
import type { Remotes } from '../store/remotes.js'
import { storeChanges } from '../store/store-changes.js'
import { load, type Loaded } from './load.js'
import { RepositoryFiles } from './local-files.js'

/** A workflow as its sources give it, beside the file that is there now. */
export interface Built extends Compiled {
  readonly layout: Layout
  readonly output: Place
  readonly invocation: Invocation
  readonly existing: Existing
  /** The remote packages and pins that it uses. */
  readonly remotes: Remotes
  /** Where the remote packages stood before. */
  readonly provenance: readonly Provenance[]
  /** During `update`: the lock and the copies, where they differ from what is stored. */
  readonly stored: readonly FileChange[]
  readonly server: string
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

function finish(
  sources: Sources,
  layout: Layout,
  remotes: Remotes,
  files: LocalFiles,
  request: Request,
  report: Report
): Built | undefined {
  const { output, root, configuration } = layout
  const invocation = {
    conf: configuration.path,
    ...effectiveOverrides(layout, sources.configuration, request)
  }
  warnOfDroppedValues(layout, sources, request, report)
  const bytes = output && attempt(report, () => readOutput(output))
  const surroundings = {
    command: generateCommand(invocation, root),
    path: output?.path,
    files,
    pinOf: remotes.pinOf,
    existing: () => bytes && readWorkflow(output.path, bytes)
  }
  const compiled = compile(sources, surroundings, report)
  if (!compiled || !output) return undefined

  const existing = compareExisting(output.path, bytes, compiled, remotes.storedPins)
  const update = request.upstream && storeChanges(remotes, layout)
  // A fresh workflow's header may be of an older layout, and then says nothing.
  const provenance = update?.before ?? (isStale(existing) ? remotesIn(existing.text) : remotes.lock.packages)
  return {
    ...compiled,
    layout,
    output,
    invocation,
    existing,
    remotes,
    provenance,
    stored: update?.changes ?? [],
    server: request.server
  }
}

function build(
  { problems: earlier, result: loaded }: Collected<Loaded>,
  files: LocalFiles,
  request: Request
): Attempt {
  const { configuration, layout, remotes, sources } = loaded ?? {}
  const { problems, result: built } = collect(report => {
    earlier.forEach(report)
    return sources && layout && remotes && finish(sources, layout, remotes, files, request, report)
  })
  const diagnostics = judge(
    remotes ? aboutCopies(problems, remotes) : problems,
    configuration?.rules,
    request.strict
  )
  // What is in error is left out so that the rest can be checked. It must never be left out in silence.
  const isPartial =
    built &&
    !built.remotes.isWaiting &&
    (!built.pipeline.sources.isComplete || built.pipeline.jobs.some(job => job.isBroken))
  if (isPartial && !hasErrors(diagnostics)) throw new Error('a part of the sources was dropped with no error')
  return { diagnostics, layout: configuration && layout, built: hasErrors(diagnostics) ? undefined : built }
}

/** Reads the configurations' sources and assembles them. All are read first, since one workflow may call another. */
export function buildAll(found: readonly Located[], request: Request): { attempts: Attempt[]; dead: Dead[] } {
  const loads = found.map(located => ({
    root: located.root,
    ...collect(report => load(located, request, report))
  }))
  const byRoot = groupBy(loads, ({ root }) => root)
  const dead: Dead[] = []
  const files = new Map<string, LocalFiles>()
  for (const root of byRoot.size > 0 ? byRoot.keys() : [findRoot(request.cwd, request.cwd)]) {
    const outputs = (byRoot.get(root) ?? []).flatMap(({ result }) =>
      result?.layout?.output ? { ...result.layout.output, sources: result.sources } : []
    )
    const own = deadWorkflowsIn(root, new Set(outputs.map(({ real }) => real)), request)
    const pruned = new Set(request.prune ? own.map(({ place }) => place.path) : [])
    files.set(
      root,
      new RepositoryFiles(
        root,
        new Map(outputs.map(one => [one.path, one.sources])),
        pruned,
        request.onAccess
      )
    )
    dead.push(...own)
  }
  return { attempts: loads.map(one => build(one, files.get(one.root) ?? NO_FILES, request)), dead }
}
