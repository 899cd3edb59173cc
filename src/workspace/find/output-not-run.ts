import path from 'node:path'
import type { Problem, Report } from '../../core/diagnostics/problem.js'
import { isWorkflowName, WORKFLOWS } from '../../core/workflow/root.js'
import { exists, isLink } from '../files/disk.js'
import { leaves, relativePath } from '../files/repository.js'

function faultOf(root: string, file: string): [string, string] | undefined {
  const typed = relativePath(root, file)
  const [, holder, folder, name = ''] = /^(|.*\/)(\.github\/workflows?)\/(.+)$/i.exec(typed) ?? []
  // Anywhere else, it is not meant to run.
  if (holder === undefined || leaves(typed)) return undefined
  const home = `write the workflow directly in ${WORKFLOWS} at the repository root, as a .yml or .yaml file`
  if (holder !== '' && !exists(path.join(root, holder, '.git'))) return ['it is in a nested .github', home]
  if (folder !== WORKFLOWS) return [`it is not in ${WORKFLOWS}`, home]
  if (name.includes('/')) return [`it is in a folder inside ${WORKFLOWS}`, home]
  if (!isWorkflowName(name)) return ['its name does not end in .yml or .yaml', home]
  const link = [path.dirname(path.dirname(file)), path.dirname(file), file].find(isLink)
  if (link === undefined) return undefined
  return [
    `${link === file ? 'it' : relativePath(root, link)} is a link`,
    'remove the link, and generate again'
  ]
}

/** @param file The output as it was named, with no link followed. */
export function warnIfNotRun(root: string, file: string, at: Problem['at'], report: Report): void {
  const [fault, hint] = faultOf(root, file) ?? []
  if (fault && hint)
    report({
      code: 'output-not-run',
      at,
      message: `GitHub will not run ${relativePath(root, file)}: ${fault}`,
      hint
    })
}
