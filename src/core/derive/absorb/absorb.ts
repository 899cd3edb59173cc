import { hasErrors, judge, type Diagnostic } from '../../diagnostics/diagnostic.js'
import type { Problem } from '../../diagnostics/problem.js'
import { readRecord, recordLines, type RefRecord } from '../../emit/ref-record.js'
import { uniqueBy } from '../../text/collections.js'
import type { SourceDraft } from '../../yaml/draft.js'
import type { Splice } from '../../yaml/splice.js'
import { withUserComments } from './carry-comments.js'
import type { FileEdit } from './file-edit.js'
import { unabsorbed } from './obstacles.js'
import { tidied } from './tidy.js'
import type { AssembledWorkflow } from './edited-workflow.js'
import { isBystander, isNearer, Trials, type AssembleWith, type Trial } from './trials.js'
import { PHASES } from './ways.js'

/** What to write so that the sources give the workflows. After an error it is nothing. */
export interface Absorption {
  /** Why it failed. The warnings of a success come from assembling with its drafts. */
  readonly errors: readonly Diagnostic[]
  readonly drafts: readonly SourceDraft[]
  /** The splice to make in each workflow file whose header has to follow the sources. */
  readonly headers: readonly { readonly path: string; readonly splice: Splice }[]
}

const keyOfWay = (way: readonly FileEdit[]): string => way.map(({ key }) => key).join('\n')

/** @param failed The ways that are not to be tried. Each way that fails is added. */
function nearerTrial(trials: Trials, trial: Trial, failed: Set<string>): Trial | undefined {
  for (const { waysFor, accepts } of PHASES) {
    const choices = trial.pending
      .flatMap(one => waysFor(one, trial))
      .map(ways => ways.filter(way => !failed.has(keyOfWay(way))))
    const bestOfEach = uniqueBy(
      choices.flatMap(([way = []]) => way),
      ({ key }) => key
    )
    // Edits are taken together only if they finish the work, since a harmful one could hide behind the others.
    const together = bestOfEach.length > 1 && !accepts ? trials.after(trial, bestOfEach) : undefined
    if (together?.distances.size === 0) return together
    for (const way of uniqueBy(choices.flat(), keyOfWay)) {
      const result = trials.after(trial, way)
      if (result && (accepts ?? isNearer)(result, trial)) return result
      failed.add(keyOfWay(way))
    }
  }
  return undefined
}

/** A way that failed may work once another edit is in, so the rounds go on until one gains nothing. */
function nearestTrial(trials: Trials): Trial {
  let trial = trials.first
  for (let start: Trial | undefined; trial !== start;) {
    start = trial
    const failed = new Set<string>()
    for (let next; (next = nearerTrial(trials, trial, failed));) trial = next
  }
  return trial
}

/** Under `keep_newer_actions` the header records the sources' refs, so it has to change with them. */
function headerSplice({ existing, keeping, text }: AssembledWorkflow): Splice {
  const lines = (record: RefRecord | undefined): string =>
    recordLines(record ?? new Map())
      .map(line => `# ${line}\n`)
      .join('')
  const old = lines(readRecord(existing.text))
  const start = existing.text.indexOf(old)
  return start < 0
    ? { start: 0, end: existing.text.length, text }
    : { start, end: start + old.length, text: lines(keeping?.record) }
}

const unreadable = ({ path, existing: { fault } }: AssembledWorkflow): Problem[] =>
  fault === undefined
    ? []
    : [
        {
          code: 'not-absorbable',
          at: path,
          message: `the workflow cannot be read: ${fault}`,
          hint: 'mend it, and run again'
        }
      ]

const failure = (errors: readonly Diagnostic[]): Absorption => ({ errors, drafts: [], headers: [] })

const absorbedIn = ({ workflows }: Trial): AssembledWorkflow[] => workflows.filter(one => !isBystander(one))

/** Changes the sources, in memory, until they give the workflows as those are now. */
export function absorbEdits(assemble: AssembleWith): Absorption {
  const trials = new Trials(assemble)
  if (hasErrors(trials.first.diagnostics)) return failure(trials.first.diagnostics)
  const faults = absorbedIn(trials.first).flatMap(unreadable)
  if (faults.length > 0) return failure(judge(faults))

  const nearest = nearestTrial(trials)
  const obstacles = nearest.pending.flatMap(workflow => unabsorbed(workflow, trials.error))
  if (obstacles.length > 0) return failure(judge(obstacles))

  const trial = withUserComments(trials, tidied(trials, nearest))
  const headers = absorbedIn(trial)
    .filter(({ existing }) => existing.state === 'different')
    .map(workflow => ({ path: workflow.path, splice: headerSplice(workflow) }))
  return { errors: [], drafts: trial.drafts, headers }
}
