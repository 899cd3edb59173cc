import { isBroken } from '../../core/assemble/expand/declare.js'
import { actionEntryNotes } from '../../core/changes/actions.js'
import { compareExisting, isStale, type ExistingWorkflow } from '../../core/changes/existing.js'
import type { Provenance } from '../../core/changes/packages.js'
import { compile, type CompiledWorkflow } from '../../core/compile.js'
import { hasErrors, judge, type Diagnostic } from '../../core/diagnostics/diagnostic.js'
import { attempt, collect, Refusal, type Collected, type Report } from '../../core/diagnostics/problem.js'
import { remotesIn } from '../../core/emit/header.js'
import type { LockedFile } from '../../core/sources/lock.js'
import { ManifestBudget, treesOf } from '../../core/sources/manifest-budget.js'
import { remoteFile, remoteText } from '../../core/sources/remote.js'
import { remotesOf, type Sources } from '../../core/sources/sources.js'
import { groupBy } from '../../core/text/collections.js'
import { MAX_FILE_BYTES } from '../../core/text/limits.js'
import type { Phrase } from '../../core/text/phrase.js'
import { NO_FILES, type LocalFiles } from '../../core/workflow/local.js'
import { readWorkflow } from '../../core/workflow/read.js'
import { codeOf, readBytes, reasonOf } from '../files/disk.js'
import { findRoot, type Place } from '../files/repository.js'
import type { FileChange } from '../files/write.js'
import { generateCommand, type Invocation } from '../find/command.js'
import { deadWorkflowsIn, type Dead } from '../find/dead-workflows.js'
import type { RootSource } from '../find/find-configurations.js'
import type { Layout } from '../find/layout.js'
import { effectiveOverrides, warnOfDroppedValues } from '../find/overrides.js'
import type { Request } from '../find/request.js'
import { aboutCopies } from '../store/about-copies.js'
import type { Remotes } from '../store/remotes.js'
import { storeChanges } from '../store/store-changes.js'
import { withRoutes, type Loaded } from './load-workflow.js'
import { load, type Unit } from './load.js'
import { RepositoryFiles } from './local-files.js'

/** A workflow as its sources give it, beside the file that is there now. */
export interface Built extends CompiledWorkflow {
  readonly layout: Layout
  readonly output: Place
  readonly invocation: Invocation
  readonly existing: ExistingWorkflow
  /** The remote files and pins of its configuration or manifest. */
  readonly remotes: Remotes
  /** Where its own remote files stand, and where they stood before. */
  readonly locked: readonly LockedFile[]
  readonly provenance: readonly Provenance[]
  /** During `update`: the lock and the copies, where they differ from what is stored. A manifest's are with its first workflow. */
  readonly stored: readonly FileChange[]
  /** What `update` has to say of `actions` and of newer versions. These too are with the first. */
  readonly notes: readonly Phrase[]
  readonly server: string
}

type Assembled = Omit<Built, 'locked' | 'provenance' | 'stored' | 'notes'>

/** What came of a configuration or a manifest. */
interface Attempt {
  readonly diagnostics: readonly Diagnostic[]
  readonly layouts: readonly Layout[]
  /** Empty after any error. */
  readonly workflows: readonly Built[]
  /** During `update`, of a manifest that lists no workflow: the lock and the copies to remove. */
  readonly stored: readonly FileChange[]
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
): Assembled | undefined {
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
  return { ...compiled, layout, output, invocation, existing, remotes, server: request.server }
}

function build(
  { problems: earlier, result: loaded }: Collected<Loaded>,
  { remotes }: Unit,
  files: LocalFiles,
  request: Request
): { diagnostics: Diagnostic[]; assembled?: Assembled } {
  const { configuration, layout, sources, routes } = loaded ?? {}
  const { problems, result: assembled } = collect(report => {
    earlier.forEach(report)
    return sources && layout && finish(sources, layout, remotes, files, request, report)
  })
  const diagnostics = judge(
    aboutCopies(withRoutes(problems, routes), remotes),
    configuration?.rules,
    request.strict
  )
  // What is in error is left out so that the rest can be checked. It must never be left out in silence.
  const isPartial =
    !assembled?.pipeline.sources.isComplete || assembled.pipeline.jobs.some(job => isBroken(job))
  if (isPartial && !remotes.isWaiting && !hasErrors(diagnostics))
    throw new Error('a part of the sources was dropped with no error')
  return { diagnostics, assembled }
}

/** Of a lock's files, those that a workflow uses or used. One with a lock of its own has them all. */
export function ownProvenance(
  { pipeline: { sources }, existing }: Assembled,
  all: readonly Provenance[]
): readonly Provenance[] {
  const files = new Set([...remotesOf(sources), ...remotesIn(existing.text)].map(remoteFile))
  return sources.configuration.isListed ? all.filter(one => files.has(remoteFile(one))) : all
}

function buildUnit(unit: Unit, files: LocalFiles, request: Request): Attempt {
  const { remotes } = unit
  const results: ReturnType<typeof build>[] = []
  const total = new ManifestBudget()
  for (const loaded of unit.workflows) {
    if (total.isSpent) break
    const { diagnostics, assembled: one } = build(loaded, unit, files, request)
    results.push({ diagnostics, assembled: one })
    if (unit.workflows.length > 1)
      total.add({
        at: loaded.result?.configuration?.output?.span,
        problems: diagnostics,
        trees: one ? [treesOf(one.pipeline.sources), [one.workflow]] : [],
        atLeast: { nodes: 0, characters: one?.text.length ?? 0 },
        jobs: one?.pipeline.jobs.length
      })
  }
  const layouts = unit.workflows.flatMap(({ result }) => (result?.configuration && result.layout) ?? [])
  const assembled = results.flatMap(one => one.assembled ?? [])
  const found = [...judge([...unit.problems, ...total.problems]), ...results.flatMap(one => one.diagnostics)]
  const isUpdate = request.upstream && !remotes.isWaiting && !hasErrors(found)
  const { problems, result: update } = collect(() => (isUpdate ? storeChanges(remotes, layouts) : undefined))
  const diagnostics = [...found, ...judge(problems)]
  if (hasErrors(diagnostics)) return { diagnostics, layouts, workflows: [], stored: [] }

  const lock = new Map(remotes.lock.packages.map(one => [remoteText(one), one]))
  const workflows = assembled.map((one, index) => {
    const locked = remotesOf(one.pipeline.sources).flatMap(remote => lock.get(remoteText(remote)) ?? [])
    // A fresh workflow's header may be of an older layout, and then says nothing.
    const provenance = update
      ? ownProvenance(one, update.before)
      : isStale(one.existing)
        ? remotesIn(one.existing.text)
        : locked
    const isFirst = update && index === 0
    return {
      ...one,
      locked,
      provenance,
      stored: isFirst ? update.changes : [],
      notes: isFirst ? actionEntryNotes(assembled) : []
    }
  })
  return { diagnostics, layouts, workflows, stored: update && workflows.length === 0 ? update.changes : [] }
}

/** Reads the configurations' sources and assembles them. All are read first, since one workflow may call another. */
export function buildAll(
  found: readonly RootSource[],
  request: Request
): { attempts: Attempt[]; dead: Dead[] } {
  const units = found.map(located => load(located, request))
  const byRoot = groupBy(units, ({ located }) => located.root)
  const dead: Dead[] = []
  const files = new Map<string, LocalFiles>()
  for (const root of byRoot.size > 0 ? byRoot.keys() : [findRoot(request.cwd, request.cwd)]) {
    const outputs = (byRoot.get(root) ?? [])
      .flatMap(({ workflows }) => workflows)
      .flatMap(({ result }) =>
        result?.configuration && result.layout?.output
          ? { ...result.layout.output, sources: result.sources }
          : []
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
  return {
    attempts: units.map(unit => buildUnit(unit, files.get(unit.located.root) ?? NO_FILES, request)),
    dead
  }
}
