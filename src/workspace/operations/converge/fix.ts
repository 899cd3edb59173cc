import path from 'node:path'
import { customize } from '../../../core/assemble/customize/customize.js'
import { expandSources } from '../../../core/assemble/expand/expand.js'
import { resolveGraph } from '../../../core/assemble/link/graph.js'
import { haveSameLibrary, ownershipOf } from '../../../core/changes/library/views.js'
import type { FixSubject, Mend } from '../../../core/derive/fix/mend.js'
import { naming, repairsFor } from '../../../core/derive/fix/repairs.js'
import { selectorRepairs } from '../../../core/derive/fix/selectors.js'
import { tidyingsOf, withoutTwins, type Tidying } from '../../../core/derive/fix/tidying.js'
import { hasErrors } from '../../../core/diagnostics/diagnostic.js'
import { collect, IGNORE_PROBLEMS, silently, type Problem } from '../../../core/diagnostics/problem.js'
import type { Manifest } from '../../../core/sources/manifest.js'
import type { Sources } from '../../../core/sources/sources.js'
import { groupsOf, isPresent, uniqueBy } from '../../../core/text/collections.js'
import type { Phrase } from '../../../core/text/phrase.js'
import { NO_FILES } from '../../../core/workflow/local.js'
import { meaningOf } from '../../../core/workflow/meaning.js'
import { readWorkflow } from '../../../core/workflow/read.js'
import { WORKFLOW_KEYS, WORKFLOWS } from '../../../core/workflow/root.js'
import { meaningKey } from '../../../core/yaml/equal.js'
import { omit } from '../../../core/yaml/tree.js'
import { textAtPath } from '../../files/checkout.js'
import { exists } from '../../files/disk.js'
import { draftAt, withTree, type Draft } from '../../files/drafts.js'
import type { Place } from '../../files/repository.js'
import type { SourceReader } from '../../files/source-reader.js'
import { findRootSources } from '../../find/root-sources.js'
import { load, type LoadedSource } from '../../load/load.js'
import { makePlan } from '../../plan/make-plan.js'
import type { PlanOptions } from '../../plan/options.js'
import type { Plan } from '../../plan/plan.js'

/** A repair can uncover another, as when a renamed job also has a renamed step. */
const MOST_ROUNDS = 8

/** Each takes a plan, if they cannot all be made at once. */
const MOST_SINGLE_TRIALS = 60

export interface FixOptions extends PlanOptions {
  /** The sources with the library's earlier release, where that is known. */
  readonly former: () => readonly LoadedSource[]
  /** Gives the repository's `<owner>/<name>`, where that is known. */
  readonly repositoryOf: (root: string) => string | undefined
}

/** The repository's own files with some mends made. */
export interface Fixed {
  readonly drafts: readonly Draft[]
  readonly done: readonly Phrase[]
}

export const NOTHING_FIXED: Fixed = { drafts: [], done: [] }

/** A workflow's sources with the library's earlier release, if that is known and differs. */
function formerSources(
  sources: Sources,
  output: Place | undefined,
  former: readonly LoadedSource[]
): Sources | undefined {
  const old = former
    .flatMap(({ workflows }) => workflows)
    .find(({ result }) => result?.layout?.output?.real === output?.real)?.result?.sources
  return old?.isComplete && !haveSameLibrary(old, sources) ? old : undefined
}

function subjectsOf(loaded: LoadedSource, former: LoadedSource | undefined): (FixSubject | undefined)[] {
  return loaded.workflows.map(({ result }) => {
    const { sources, layout: { output } = {} } = result ?? {}
    const text = output ? textAtPath(output.real) : ''
    const existing = output && text ? readWorkflow(output.path, Buffer.from(text)).workflow : undefined
    return (
      sources && {
        sources,
        former: formerSources(sources, output, former ? [former] : []),
        existing
      }
    )
  })
}

/** What is wrong with a workflow's sources, short of the checks of the result. */
const problemsOf = ({ sources }: FixSubject): readonly Problem[] =>
  collect(report => resolveGraph(customize(expandSources(sources, report), report), NO_FILES, report))
    .problems

function repairsOf(loaded: LoadedSource, options: FixOptions): Mend[] {
  const { source, manifest, workflows, file } = loaded
  const former = options.former().find(one => one.source.configuration.real === source.configuration.real)
  const each = subjectsOf(loaded, former)
  const subjects = each.filter(isPresent)
  const hasFile = (name: string): boolean => exists(path.join(source.root, WORKFLOWS, name))
  const presetTextsOf = (one: Manifest | undefined): string | undefined =>
    one?.presets.map(preset => preset.file.text).join()
  const hasSamePresets = presetTextsOf(former?.manifest) === presetTextsOf(manifest)
  const context = {
    subjects,
    manifest,
    formerManifest: hasSamePresets ? undefined : former?.manifest,
    hasFile
  }
  const found = [
    ...loaded.problems.map(problem => ({ problem, of: subjects })),
    ...workflows.flatMap(({ problems }, at) => {
      const subject = each[at]
      return [...problems, ...(subject ? problemsOf(subject) : [])].map(problem => ({
        problem,
        of: subject ? [subject] : []
      }))
    })
  ]
  const name = found.some(({ problem }) => problem.code === 'missing-repository')
    ? options.repositoryOf(source.root)
    : undefined
  const isEditable = (at: Problem['at']): boolean =>
    typeof at === 'object' &&
    (at.file === file || subjects.some(({ sources }) => ownershipOf(sources)(at.file)))
  return [
    ...found.flatMap(({ problem, of }) => (isEditable(problem.at) ? repairsFor(problem, of, context) : [])),
    ...selectorRepairs(context),
    ...(file && name !== undefined ? [naming(file, name)] : [])
  ]
}

/** Makes mends whose places are in the files as `reader` has them. A file that the editor cannot change so is left as it is. */
function withMends(fixed: Fixed, given: readonly Mend[], reader: SourceReader): Fixed {
  const reals = new Map([...reader.files].map(([real, file]) => [file, real]))
  const mends = uniqueBy(given, ({ at }) => `${at.file.path} ${at.start} ${at.end}`)
  return groupsOf(mends, ({ at }) => at.file).reduce((sofar, group) => {
    const { file } = group[0].at
    const place = { path: file.path, real: reals.get(file) ?? '' }
    const old = reader.draftOf(place) ?? draftAt(place)
    const draft = silently(() =>
      withTree(old, root => group.reduce((tree, { change }) => change(tree), root))
    )
    if (!draft || draft.file.text === file.text) return sofar
    return {
      drafts: [...sofar.drafts.filter(other => other.place.real !== place.real), draft],
      done: [...sofar.done, ...group.map(({ what }) => what)]
    }
  }, fixed)
}

function loadAll(options: PlanOptions): LoadedSource[] {
  const found = silently(() => findRootSources(options.selection, options.reader, IGNORE_PROBLEMS)) ?? []
  return found.map(source => load(source, options))
}

/** Mends what names something that the library has renamed or dropped. */
export function repaired(options: FixOptions): Fixed {
  let fixed = NOTHING_FIXED
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const reader = options.reader.withDrafts(fixed.drafts)
    const loaded = loadAll({ ...options, reader })
    if (loaded.some(({ remotes }) => remotes.isWaiting)) return NOTHING_FIXED
    const next = withMends(
      fixed,
      loaded.flatMap(one => repairsOf(one, options)),
      reader
    )
    if (next === fixed) break
    fixed = next
  }
  return fixed
}

/** All that a tidying must leave as it is: what each workflow means, the settings, and the copies. */
const outcomeOf = ({ workflows, copies }: Plan, dropsTwins: boolean): string =>
  JSON.stringify([
    workflows.map(({ output, workflow, pipeline }) => [
      output.path,
      meaningKey(dropsTwins ? withoutTwins(meaningOf(workflow)) : meaningOf(workflow)),
      meaningKey(omit(pipeline.sources.configuration.keys, 'actions', ...WORKFLOW_KEYS))
    ]),
    copies.map(({ place, text }) => [place.path, text])
  ])

/** Takes out what the library now says too, as far as that changes no workflow. */
export function tidied(fixed: Fixed, plan: Plan, options: FixOptions): Fixed {
  const reader = options.reader.withDrafts(fixed.drafts)
  const candidates = plan.sources.flatMap(source => {
    const subjects = plan.workflows.flatMap(({ owner, given, output }) =>
      owner === source
        ? { sources: given, former: formerSources(given, output, options.former()), existing: undefined }
        : []
    )
    return tidyingsOf(subjects, source.manifest)
  })
  const planWith = (mends: readonly Mend[]): Plan =>
    makePlan({
      ...options,
      strict: false,
      reader: options.reader.withDrafts(withMends(fixed, mends, reader).drafts)
    })
  const isNoWorse = (trial: Plan, before: Plan): boolean =>
    !hasErrors(trial.diagnostics) &&
    trial.diagnostics.every(({ code }) => before.diagnostics.some(other => other.code === code))
  /** As many of these as can be made on top of `taken`. */
  const sound = (
    taken: readonly Mend[],
    some: readonly Tidying[],
    before: Plan,
    dropsTwins: boolean
  ): Mend[] => {
    const holds = (mends: readonly Mend[]): boolean => {
      const trial = planWith(mends)
      return isNoWorse(trial, before) && outcomeOf(trial, dropsTwins) === outcomeOf(before, dropsTwins)
    }
    if (some.length === 0 || holds([...taken, ...some])) return [...taken, ...some]
    return some
      .slice(0, MOST_SINGLE_TRIALS)
      .reduce<Mend[]>((kept, one) => (holds([...kept, one]) ? [...kept, one] : kept), [...taken])
  }
  const values = sound(
    [],
    candidates.filter(({ dropsTwin }) => !dropsTwin),
    plan,
    false
  )
  return withMends(
    fixed,
    sound(
      values,
      candidates.filter(({ dropsTwin }) => dropsTwin),
      plan,
      true
    ),
    reader
  )
}
