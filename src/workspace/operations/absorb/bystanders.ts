import { uniqueBy } from '../../../core/text/collections.js'
import { relativePath } from '../../files/repository.js'
import { invocationIn } from '../../find/command.js'
import { usualSourcesIn } from '../../find/root-sources.js'
import { overridesIn, type SourceSelection } from '../../find/selection.js'
import { workflowFilesIn } from '../../load/dead-workflows.js'
import { selectionOf } from '../../plan/at-head.js'
import { makePlan } from '../../plan/make-plan.js'
import type { PlanOptions } from '../../plan/options.js'
import type { Plan, PlannedSource } from '../../plan/plan.js'

/**
 * The repository's other sources that read a file which this run reads too. A change to that file would change their
 * workflows. They are those in the usual places, and those that a workflow's header names.
 */
export function bystandersOf(plan: Plan, { selection, reader }: PlanOptions): SourceSelection[] {
  const outputs = new Set(plan.workflows.map(({ output }) => output.real))
  const shared = new Set(plan.sources.flatMap(({ localFiles }) => localFiles.map(({ real }) => real)))
  const selections = [...new Set(plan.sources.map(({ root }) => root))].flatMap(root => {
    const usual = usualSourcesIn(root, root, reader).map(file => ({
      conf: relativePath(root, file),
      pkg: []
    }))
    const inHeaders = workflowFilesIn(root, reader, outputs).flatMap(({ text }) => invocationIn(text) ?? [])
    return [...usual, ...inHeaders].map(invocation => selectionOf(invocation, root, selection.front))
  })
  return uniqueBy(selections, ({ cwd, conf, pkg, project, output }) =>
    JSON.stringify([cwd, conf, pkg, project, output])
  )
    .filter(other => !plan.sources.some(own => isPlainlyNamed(own, other, selection)))
    .filter(other => {
      const { workflows, sources } = makePlan({ selection: other, reader, strict: false })
      return (
        workflows.some(({ output }) => !outputs.has(output.real)) &&
        sources.some(({ localFiles }) => localFiles.some(({ real }) => shared.has(real)))
      )
    })
}

/** Whether another selection is just one of this run's sources again, which spares planning it. */
const isPlainlyNamed = (own: PlannedSource, other: SourceSelection, selection: SourceSelection): boolean =>
  [other, selection].every(one => overridesIn(one).length === 0) &&
  other.cwd === own.root &&
  other.conf[0] === `./${own.configuration.path}`
