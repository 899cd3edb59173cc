// Before anything is written, each manifest is assembled from its text, just as `update` will do.
import path from 'node:path'
import { isSameWorkflow } from '../../../core/derive/patch/measure.js'
import { BLANK, type Node } from '../../../core/yaml/tree.js'
import type { Draft } from '../../files/drafts.js'
import { SourceReader } from '../../files/source-reader.js'
import { everythingIn } from '../../find/selection.js'
import { makePlan } from '../../plan/make-plan.js'
import type { Plan } from '../../plan/plan.js'
import type { LibraryFolder } from '../library.js'
import type { SurveyedCheckout } from './survey.js'

/** The plan for a checkout with these files in place, and with the library's folder standing in for its release. */
export const trialPlan = (
  { root, source }: SurveyedCheckout,
  library: LibraryFolder,
  drafts: readonly Draft[]
): Plan =>
  makePlan({
    selection: { ...everythingIn(root, 'cli'), conf: [source.configuration.real] },
    reader: new SourceReader().withDrafts(drafts),
    strict: false,
    standIn: library.standIn,
    standInFiles: library.standInFiles
  })

/** A plan's workflows by file name. */
export const workflowsOf = ({ workflows }: Plan): Map<string, Node> =>
  new Map(workflows.map(({ output, workflow }) => [path.posix.basename(output.path), workflow]))

/** Why a plan does not give these workflows with their meaning, if it does not. */
export function faultIn(plan: Plan, wanted: ReadonlyMap<string, Node>): string | undefined {
  const error = plan.diagnostics.find(({ level }) => level === 'error')
  const given = workflowsOf(plan)
  const isSame = [...wanted].every(([name, workflow]) => isSameWorkflow(given.get(name) ?? BLANK, workflow))
  return error?.message ?? (isSame ? undefined : 'the result would differ')
}
