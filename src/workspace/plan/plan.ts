import type { Change } from '../../core/changes/change.js'
import type { ExistingWorkflow, StoredPins } from '../../core/changes/existing.js'
import type { LibraryChange } from '../../core/changes/library/library-change.js'
import type { Provenance } from '../../core/changes/packages.js'
import type { CompiledWorkflow } from '../../core/compile.js'
import { hasErrors, inOrder, judge, type Diagnostic, type Rules } from '../../core/diagnostics/diagnostic.js'
import { Refusal, type Problem } from '../../core/diagnostics/problem.js'
import type { Lock } from '../../core/sources/lock.js'
import type { Manifest } from '../../core/sources/manifest.js'
import type { Sources } from '../../core/sources/sources.js'
import type { Phrase } from '../../core/text/phrase.js'
import { REPORT_A_BUG } from '../../core/text/product.js'
import { messageOf } from '../../core/text/text.js'
import type { Scalar } from '../../core/yaml/tree.js'
import type { Draft } from '../files/drafts.js'
import { readSource } from '../files/read.js'
import type { Place } from '../files/repository.js'
import type { FileChange } from '../files/write.js'
import type { Invocation } from '../find/command.js'
import type { Layout } from '../find/layout.js'
import type { RootSource } from '../find/root-sources.js'
import type { DeadWorkflow } from '../load/dead-workflows.js'
import type { Store } from '../store/vendor.js'
import type { ComparedCopy } from './plan-copies.js'

/**
 * All that a run would do to a repository. Making a plan writes nothing: `generate` writes it, `check` compares it,
 * a pull request proposes it, and `preview` reports it. After any error a plan holds only its diagnostics.
 */
export interface Plan {
  readonly diagnostics: readonly Diagnostic[]
  /** Every workflow that the sources give, whether or not its file has to change. */
  readonly workflows: readonly PlannedWorkflow[]
  /** Every copy that `files` asks for, whether or not its file has to change. */
  readonly copies: readonly PlannedCopy[]
  /** Every file to write or to remove, in that order. */
  readonly files: readonly PlannedFile[]
  /** The manifests and configurations that the plan was made from. */
  readonly sources: readonly PlannedSource[]
  /** What `update` has to say beside the changes, such as that a newer major version exists. */
  readonly notes: readonly PlanNote[]
}

export interface PlannedFile extends FileChange {
  readonly kind: 'workflow' | 'copy' | 'lock' | 'vendored' | 'source'
  /** The manifest or configuration that it belongs to, if there is one. */
  readonly owner?: RootSource
  /** Of an edited source: its text before the edit, and after it. */
  readonly texts?: readonly [string, string]
  /** Set for a workflow that is pruned. */
  readonly dead?: DeadWorkflow
}

export interface PlanNote {
  readonly text: Phrase
  readonly owner?: RootSource
}

/** A manifest or a configuration, with the one lock and the one folder of copies that its workflows share. */
export interface PlannedSource extends RootSource {
  /** Absent from a configuration. */
  readonly manifest: Manifest | undefined
  readonly store: Store
  /** The lock as it is to be. */
  readonly lock: Lock
  /** The pins of the lock as it is stored. */
  readonly storedPins: StoredPins
  /** Every file that it reads in the repository, but for the lock and the vendored files. */
  readonly localFiles: readonly Place[]
  readonly vendoredFiles: readonly Place[]
}

/** A workflow as its sources give it, beside the file that is there now. */
export interface PlannedWorkflow extends CompiledWorkflow {
  readonly owner: PlannedSource
  /** The preset's key for it, if the manifest does not list it too. */
  readonly presetKey: Scalar | undefined
  /** Its sources as they were loaded, before inputs and fragments went in. */
  readonly given: Sources
  readonly layout: Layout
  readonly output: Place
  readonly invocation: Invocation
  readonly existing: ExistingWorkflow
  /** What its changes are reported against. That is the existing file, unless a merge conflict has broken it. */
  readonly baseline: Baseline
  /** The changes that only `update` can find, since they take the server. */
  readonly findings: readonly Change[]
  /** What a release of the library changes, as far as that was worked out, and what comes of each change here. */
  readonly libraryChanges: readonly LibraryChange[]
}

export type PlannedCopy = ComparedCopy & { readonly owner: PlannedSource }

/** An earlier state of a workflow. */
export interface Baseline {
  readonly existing: ExistingWorkflow
  /** Where its remote files stood. */
  readonly provenance: readonly Provenance[]
}

/** A plan with no workflow: after an error, or from a command that makes none. */
export const emptyPlan = (diagnostics: readonly Diagnostic[]): Plan => ({
  diagnostics,
  workflows: [],
  copies: [],
  files: [],
  sources: [],
  notes: []
})

/** The workflows and copies that writing the plan deletes. */
export const removalsIn = ({ files }: Plan): PlannedFile[] =>
  files.filter(({ kind, content }) => (kind === 'workflow' || kind === 'copy') && content === undefined)

/** The workflows that writing the plan deletes. */
export const prunedIn = ({ files }: Plan): DeadWorkflow[] => files.flatMap(({ dead }) => dead ?? [])

export const rulesOf = ({ pipeline }: PlannedWorkflow): Rules => pipeline.sources.configuration.rules

/** The first workflow's `rules` decide the level of a problem that belongs to no workflow. */
export const commonRules = ({ workflows: [first] }: Plan): Rules | undefined => first && rulesOf(first)

export function withDiagnostics(plan: Plan, more: readonly Diagnostic[]): Plan {
  const diagnostics = inOrder([...plan.diagnostics, ...more])
  return hasErrors(diagnostics) ? emptyPlan(diagnostics) : { ...plan, diagnostics }
}

/** Adds the problems of each workflow, at the levels that its own `rules` give them. */
export const withProblemsOfEach = (
  plan: Plan,
  strict: boolean,
  problemsOf: (workflow: PlannedWorkflow) => Problem[]
): Plan =>
  withDiagnostics(
    plan,
    plan.workflows.flatMap(workflow => judge(problemsOf(workflow), rulesOf(workflow), strict))
  )

/** Whatever a front caught, as a plan like any other. */
export function failedPlan(error: unknown): Plan {
  const problem: Problem =
    error instanceof Refusal
      ? error.problem
      : { code: 'internal', message: `unexpected failure: ${messageOf(error)}`, hint: REPORT_A_BUG }
  return emptyPlan(judge([problem, ...(error instanceof Refusal ? error.others : [])]))
}

/** Adds the drafts of sources that a plan was made with, so that they are written with it. A later draft of a file counts. */
export function withEditedSources(plan: Plan, drafts: readonly Draft[]): Plan {
  const edited = drafts.map(({ place, content, file }): PlannedFile => ({
    kind: 'source',
    place,
    content,
    texts: [readSource(place).text, file.text]
  }))
  const files = [
    ...edited.filter(({ place }) => plan.files.every(other => other.place.real !== place.real)),
    ...plan.files
  ]
  return hasErrors(plan.diagnostics) ? plan : { ...plan, files }
}
