// An edit may undo an opt-out, or an item of a list edit. Removing that lets the workflow follow the library again,
// where a second directive would only hide the first.
import { IGNORE_PROBLEMS } from '../../diagnostics/problem.js'
import { isEqual } from '../../yaml/equal.js'
import { readYaml } from '../../yaml/read.js'
import { asText, isNull } from '../../yaml/tree.js'
import { nodesIn, type Located } from './brought.js'
import { isAt, type FileEdit } from './file-edit.js'
import { removalOf } from './leftovers.js'
import { differencesIn } from './trials.js'
import type { EditedWorkflow } from './edited-workflow.js'

const isOptOut = ({ node, path, isItem }: Located): boolean =>
  path[0] === 'everywhere' &&
  (path.length === 2
    ? isNull(node)
    : isItem && ['workflows', 'jobs', 'steps'].includes(path[2] ?? '') && !!asText(node)?.startsWith('!'))

/** The removals of the repository's opt-outs, and of the items of its list edits that the edits may undo. */
export function waysToTakeBack(workflow: EditedWorkflow): FileEdit[] {
  const { configuration, project } = workflow.pipeline.sources
  const isUndone = ({ node, path, isItem }: Located): boolean =>
    isItem &&
    !path.includes('patch_steps') &&
    differencesIn(workflow).some(difference =>
      difference.kind === 'add-items'
        ? path.at(-1) === 'remove' && difference.to.some(item => isEqual(item, node))
        : difference.kind === 'remove-item' &&
          ['prepend', 'append'].includes(path.at(-1) ?? '') &&
          isAt(difference.node, node)
    )
  return [configuration.file, ...(project ? [project.file] : [])].flatMap(file => {
    const root = readYaml(file, IGNORE_PROBLEMS)?.root
    return (root ? nodesIn(root) : [])
      .filter(value => isOptOut(value) || isUndone(value))
      .map(({ node }) => removalOf(file, node))
  })
}
