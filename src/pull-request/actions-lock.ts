import type { Problem } from '../core/diagnostics/problem.js'
import { manualPage } from '../core/text/product.js'
import { listOf, quote } from '../core/text/text.js'
import { ACTIONS_LOCK, ACTIONS_LOCK_COMMAND, usesMissingFrom } from '../core/workflow/actions-lock.js'
import { readWorkflow } from '../core/workflow/read.js'
import { textOf, type Mapping } from '../core/yaml/tree.js'
import type { PlannedWorkflow } from '../workspace/plan/plan.js'
import type { Edit } from './edits.js'

/** Refuses a commit after which a workflow would fail at start-up, for what GitHub's own lock lacks. */
export async function actionsLockProblems(
  committed: (file: string) => Promise<Buffer | undefined>,
  workflows: readonly PlannedWorkflow[],
  edits: readonly Edit[]
): Promise<Problem[]> {
  const edited = new Map(edits.map(edit => [edit.path, edit]))
  const afterCommit = async (file: string): Promise<Mapping | undefined> => {
    const bytes = edited.has(file) ? edited.get(file)?.content : await committed(file)
    return bytes && readWorkflow(file, bytes).workflow
  }
  const touched = workflows
    .map(({ output }) => output.path)
    .filter(file => edited.has(file) || edited.has(ACTIONS_LOCK))
  const lock = touched.length > 0 ? await afterCommit(ACTIONS_LOCK) : undefined
  const problems: Problem[] = []
  for (const file of lock ? touched : []) {
    const missing = new Set(
      usesMissingFrom(lock, file, await afterCommit(file)).map(({ node }) => quote(textOf(node)))
    )
    if (missing.size > 0)
      problems.push({
        code: 'actions-lock',
        at: file,
        message: `this workflow would fail at start-up, since ${ACTIONS_LOCK} applies to it and does not list ${listOf([...missing], 'and', 5)}`,
        hint: `in earlier steps of this job, generate the workflows and run ${ACTIONS_LOCK_COMMAND}; then name the lock in "pr-add-paths": ${manualPage('bots.md#actionslock')}`
      })
  }
  return problems
}
