import { isStale } from '../../core/changes/existing.js'
import {
  distancesOf,
  isNearer,
  PHASES,
  unabsorbed,
  type EditedWorkflow
} from '../../core/derive/absorb/absorb.js'
import type { FileEdit } from '../../core/derive/absorb/file-edit.js'
import { removalsOfNewValues } from '../../core/derive/absorb/leftovers.js'
import { hasErrors, judge, type Diagnostic } from '../../core/diagnostics/diagnostic.js'
import { silently, type Problem } from '../../core/diagnostics/problem.js'
import { readRecord, recordLines, type RefRecord } from '../../core/emit/ref-record.js'
import { groupsOf, uniqueBy } from '../../core/text/collections.js'
import { splicedBytes } from '../../core/yaml/decode.js'
import { draftAt, draftOfBytes, withTree, type Draft } from '../files/drafts.js'
import { makePlan, type PlanOptions } from '../plan/make-plan.js'
import { emptyPlan, withDiagnostics, type Plan, type PlannedWorkflow } from '../plan/plan.js'

/** Each assembles every workflow of the run. */
const MOST_TRIALS = 2000
const MOST_TIDIED = 40

/** The sources with some files changed, and what they give. */
interface Trial {
  readonly drafts: ReadonlyMap<string, Draft>
  readonly plan: Plan
  readonly workflows: readonly EditedWorkflow[]
  readonly distances: ReadonlyMap<string, number>
}

export interface AbsorbResult {
  /** As the changed sources give it. */
  readonly plan: Plan
  readonly changes: readonly (Draft & { readonly before: string })[]
}

/** Tries changes to the sources one after another, and keeps those that bring the workflows nearer to their files. */
class Trials {
  /** The last error that a change gave. */
  error: Diagnostic | undefined
  #count = 0

  constructor(private readonly request: PlanOptions) {}

  assembled(drafts: ReadonlyMap<string, Draft>): Trial {
    const plan = makePlan({
      ...this.request,
      strict: false,
      reader: this.request.reader.withDrafts(drafts.values())
    })
    const workflows = plan.workflows.flatMap(planned =>
      planned.existing.workflow && isStale(planned.existing)
        ? { ...planned, path: planned.output.path, edited: planned.existing.workflow }
        : []
    )
    return { drafts, plan, workflows, distances: distancesOf(workflows) }
  }

  /** A trial that is nearer than this one, if there is any. */
  next(trial: Trial, refused: Set<string>): Trial | undefined {
    const keyOfWay = (way: readonly FileEdit[]): string => way.map(({ key }) => key).join('\n')
    for (const phase of PHASES) {
      const tasks = trial.workflows
        .flatMap(phase)
        .map(ways => ways.filter(way => !refused.has(keyOfWay(way))))
      const together = uniqueBy(
        tasks.flatMap(([way = []]) => way),
        ({ key }) => key
      )
      const all = together.length > 1 ? this.#after(trial, together) : undefined
      // Together, one that does harm could hide behind the others.
      if (all?.distances.size === 0) return all
      for (const way of uniqueBy(tasks.flat(), keyOfWay)) {
        const result = this.#after(trial, way)
        if (result) return result
        refused.add(keyOfWay(way))
      }
    }
    return undefined
  }

  /** A finished trial, without those of its changes to the repository's own files that it can do without. */
  tidied(trial: Trial): Trial {
    const own = trial.plan.workflows.flatMap(({ pipeline: { sources } }) => [
      sources.configuration.file,
      sources.project?.file
    ])
    const removals = [...trial.drafts.values()]
      .filter(({ file }) => own.includes(file))
      .flatMap(({ file, place }) => removalsOfNewValues(file, draftAt(place).file))
    for (const removal of removals.length <= MOST_TIDIED ? removals : []) {
      const result = this.#tried(trial, [removal])
      const isSame =
        result?.distances.size === 0 && result.plan.workflows.length === trial.plan.workflows.length
      if (isSame && result.plan.diagnostics.length <= trial.plan.diagnostics.length)
        return this.tidied(result)
    }
    return trial
  }

  #tried(trial: Trial, retouches: readonly FileEdit[]): Trial | undefined {
    const drafts = new Map(trial.drafts)
    const reals = new Map(
      [...this.request.reader.withDrafts(drafts.values()).files].map(([real, file]) => [file, real])
    )
    const changed = groupsOf(retouches, ({ file }) => file).flatMap(group => {
      const [{ file }] = group
      const real = reals.get(file) ?? ''
      const old = drafts.get(real) ?? { ...draftAt({ path: file.path, real }), file }
      const draft = silently(() =>
        withTree(old, root => group.reduce((tree, { change }) => change(tree), root))
      )
      return draft && draft.file.text !== file.text ? draft : []
    })
    if (changed.length === 0 || this.#count++ > MOST_TRIALS) return undefined
    for (const draft of changed) drafts.set(draft.place.real, draft)
    return this.assembled(drafts)
  }

  #after(trial: Trial, retouches: readonly FileEdit[]): Trial | undefined {
    const result = this.#tried(trial, retouches)
    if (!result) return undefined
    const error = result.plan.diagnostics.find(({ level }) => level === 'error')
    if (
      error &&
      ['unknown-key', 'github-syntax', 'locked', 'cycle', 'action-not-allowed', 'not-fetched'].includes(
        error.code
      )
    )
      this.error = error
    return !error && isNearer(result.distances, trial.distances) ? result : undefined
  }
}

/** Under `keep_newer_actions` the header records the sources' refs, and must follow them. */
function withRecord({ output, existing, keeping, text }: PlannedWorkflow): Draft {
  const draft = draftAt(output)
  const lines = (record: RefRecord | undefined): string =>
    recordLines(record ?? new Map())
      .map(line => `# ${line}\n`)
      .join('')
  const old = lines(readRecord(existing.text))
  const start = draft.file.text.indexOf(old)
  return draftOfBytes(
    output,
    start < 0
      ? Buffer.from(text)
      : splicedBytes(draft.content, [{ start, end: start + old.length, text: lines(keeping?.record) }])
  )
}

/** Changes the sources, in memory, until they give the workflows as those are now. */
export function absorb(request: PlanOptions): AbsorbResult {
  const trials = new Trials(request)
  let trial = trials.assembled(new Map())
  const unreadable = trial.plan.workflows.flatMap(({ existing: { fault }, output }): Problem[] =>
    fault === undefined
      ? []
      : [
          {
            code: 'not-absorbable',
            at: output.path,
            message: `the workflow cannot be read: ${fault}`,
            hint: 'mend it, and run again'
          }
        ]
  )
  // What was refused may work once another edit is in.
  for (
    let refused = new Set<string>(), isFresh = true;
    unreadable.length === 0 && trial.distances.size > 0;
  ) {
    const next = trials.next(trial, refused)
    if (!next && isFresh) break
    ;[trial, isFresh, refused] = next ? [next, refused.size === 0, refused] : [trial, true, new Set()]
  }
  const problems =
    unreadable.length > 0
      ? unreadable
      : trial.workflows.flatMap(workflow => unabsorbed(workflow, trials.error))
  if (problems.length > 0 || hasErrors(trial.plan.diagnostics))
    return {
      plan: withDiagnostics(emptyPlan(problems.length > 0 ? [] : trial.plan.diagnostics), judge(problems)),
      changes: []
    }

  trial = trials.tidied(trial)
  const headers = trial.plan.workflows
    .filter(({ existing }) => existing.state === 'different')
    .map(withRecord)
  const changes = [...trial.drafts.values(), ...headers].map(draft => ({
    ...draft,
    before: draftAt(draft.place).file.text
  }))
  const plan = request.strict
    ? makePlan({ ...request, reader: request.reader.withDrafts(changes) })
    : trial.plan
  return { plan, changes: hasErrors(plan.diagnostics) ? [] : changes }
}
