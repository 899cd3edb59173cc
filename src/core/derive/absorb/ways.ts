import { memoized } from '../../text/collections.js'
import { mapUses, type Use } from '../../workflow/uses.js'
import { textOf, withText, type Scalar } from '../../yaml/tree.js'
import { differencesOf, type Difference } from '../patch/differences.js'
import { mapJobs } from '../patch/job.js'
import { exemptionsFor, isEdited, usesIn, waysToRefs } from './action-entries.js'
import { beforeEverywhere } from './before-everywhere.js'
import { broughtInto, changeAt } from './brought.js'
import { jobAt, type EditedWorkflow } from './edited-workflow.js'
import { isAt, type FileEdit } from './file-edit.js'
import { waysInPlace } from './in-place.js'
import { waysToMove, waysToRename } from './moves.js'
import { losesResults, undoingEditsIn, waysToOptOut } from './opt-outs.js'
import { waysOver } from './overrides.js'
import { withRepositoryReferences } from './repository-references.js'
import { inSourceTerms, type Terms } from './source-terms.js'
import { waysToTakeBack } from './take-back.js'
import { isNearer, newDifferences, type Trial } from './trials.js'

/** The ways to absorb one edit of a workflow, the best first. A way may take several edits of files. */
type Ways = readonly (readonly FileEdit[])[]

/** One kind of change to the sources. */
interface Phase {
  readonly waysFor: (workflow: EditedWorkflow, trial: Trial) => Ways[]
  /** Whether to keep what a way gave. If this is absent, any result that is nearer is kept. */
  readonly accepts?: (result: Trial, trial: Trial) => boolean
}

const fullTermsOf = memoized((workflow: EditedWorkflow) => inSourceTerms(workflow, workflow.edited))
const termsOf = memoized((workflow: EditedWorkflow) =>
  beforeEverywhere(workflow.pipeline, fullTermsOf(workflow))
)

/** The user's edits, without those of locked jobs, which no source may give. */
const openDifferences = ({ pipeline }: EditedWorkflow, { from, to }: Terms): Difference[] =>
  differencesOf(from, to).filter(({ path }) => !jobAt(pipeline, path)?.lock)

/** The edits that may be made where their values stand. */
function differencesInPlace(workflow: EditedWorkflow): Difference[] {
  const { actions, file } = workflow.pipeline.sources.configuration
  const brought = new Set(broughtInto(workflow.workflow).map(({ path }) => path.join()))
  // A value in place of a default is this workflow's own, so it does not go into the library.
  const isOwnValue = ({ kind, path, node }: Difference): boolean =>
    kind === 'add-key' && brought.has(path.join()) && node.span.file !== file
  // An entry that gives way may need another form for another ref.
  const isInEntry = ({ node }: Difference): boolean =>
    actions.some(({ ref, from, isLeast }) => ref.span.file === file && (isLeast || !!from) && isAt(ref, node))
  const isBrought = ({ node }: Difference): boolean => changeAt(node.span) !== undefined
  // Of what a change under `everywhere` says, only a ref is edited there.
  const broughtRefs = openDifferences(workflow, fullTermsOf(workflow)).filter(
    one => isBrought(one) && one.kind === 'change' && one.path.at(-1) === 'uses'
  )
  return [
    ...openDifferences(workflow, termsOf(workflow)).filter(one => !isBrought(one) && !isOwnValue(one)),
    ...broughtRefs
  ].filter(one => !isInEntry(one))
}

const single = (ways: readonly FileEdit[]): FileEdit[][] => ways.map(one => [one])

/** For a use that must leave the ref that an entry of `actions` sets: its exemption, with the patches that go with it. */
function waysPastEntries(workflow: EditedWorkflow): Ways[] {
  const { pipeline } = workflow
  const { from, to } = termsOf(workflow)
  return exemptionsFor(workflow).map(({ use: { edited }, edit }) => {
    // The exemption also frees each use for which the library has that very ref.
    const exempted = (use: Use): Scalar => {
      const found = usesIn(workflow).find(({ generated }) => generated.node === use.node)
      if (found && textOf(found.library.node) === textOf(edited.node)) return edited.node
      return found && isEdited(found) ? withText(found.library.node, textOf(use.node)) : use.node
    }
    const freed = mapJobs(from, job => mapUses(job, exempted))
    const inOwnJobs = differencesOf(freed, to)
      .filter(({ path, node }) => path.at(-1) === 'uses' && node.span.file === edit.file)
      .flatMap(difference => waysInPlace(difference, pipeline.sources)[0] ?? [])
    const patches = waysOver(pipeline, withRepositoryReferences({ from: freed, to })).flatMap(
      ([best]) => best ?? []
    )
    return [...(inOwnJobs.length > 0 ? [[...inOwnJobs, edit]] : []), [...patches, edit]]
  })
}

/** What can be tried, in order. */
export const PHASES: readonly Phase[] = [
  {
    waysFor: workflow => waysToTakeBack(workflow).map(one => [[one]]),
    accepts: (result, trial) =>
      isNearer(result, trial) && result.pending.every(one => newDifferences(one, trial).length === 0)
  },
  {
    waysFor: workflow => {
      const [terms, { pipeline }] = [termsOf(workflow), workflow]
      return [
        ...waysToRename(pipeline, terms.from, terms.to),
        ...waysToMove(differencesInPlace(workflow), pipeline.sources)
      ].map(one => [[one]])
    }
  },
  {
    waysFor: workflow => differencesInPlace(workflow).map(one => waysInPlace(one, workflow.pipeline.sources))
  },
  { waysFor: (workflow, trial) => waysToRefs(workflow, trial).map(single) },
  {
    waysFor: workflow => waysOver(workflow.pipeline, withRepositoryReferences(termsOf(workflow))).map(single)
  },
  { waysFor: waysPastEntries },
  {
    waysFor: workflow => waysToOptOut(workflow).map(single),
    // Where the user has put another value in place of a change's, the opt-out only clears the way for a directive.
    accepts: (result, trial) =>
      !losesResults(result, trial) &&
      (isNearer(result, trial) || undoingEditsIn(result) < undoingEditsIn(trial))
  }
]
