// A preset may bring a workflow whose name is taken. That must not hold up the others, which may carry a security fix.
import path from 'node:path'
import type { Collected, Problem } from '../../core/diagnostics/problem.js'
import { isGenerated } from '../../core/emit/header.js'
import type { ListedWorkflow } from '../../core/sources/manifest.js'
import { oneLine, quote } from '../../core/text/text.js'
import { WORKFLOWS } from '../../core/workflow/root.js'
import { nameOf } from '../../core/yaml/tree.js'
import { textAtPath } from '../files/checkout.js'
import { invocationIn } from '../find/command.js'
import { switchName, type Front } from '../find/selection.js'
import type { LoadedWorkflow } from '../load/load-workflow.js'
import type { LoadedSource } from '../load/load.js'
import { outputsOf } from '../load/outputs.js'
import type { PlanOptions } from './options.js'

/** Who else owns the file of a workflow that only a preset lists: a person, or another configuration. */
export function ownerOfName(
  { result }: Collected<LoadedWorkflow>,
  { source: { root, configuration } }: LoadedSource,
  listed: ListedWorkflow | undefined,
  { reader, force }: PlanOptions
): string | undefined {
  if (!listed?.isFromPreset || force) return undefined
  const name = `${WORKFLOWS}/${nameOf(listed.entry)}`
  const text = textAtPath(result?.layout?.output?.real ?? path.join(root, name)).replace(/^\ufeff/, '')
  if (!isGenerated(text)) return 'was written by hand'
  const other = invocationIn(text)
  return other && other.conf !== configuration.path && outputsOf(other, root, reader)?.includes(name)
    ? `is the workflow of ${other.conf}`
    : undefined
}

export function nameTakenProblem(
  { entry }: ListedWorkflow,
  owner: string,
  manifest: string,
  front: Front
): Problem {
  const name = nameOf(entry)
  return {
    code: 'name-taken',
    at: `${WORKFLOWS}/${name}`,
    message: `the preset has a workflow ${quote(name)}, but this file ${owner}, so it is left as it is`,
    related: [{ at: entry.key.span, message: 'the preset lists it here' }],
    hint: `to keep your file, write "${oneLine(name)}: {disable: true}" under "workflows" in ${manifest}; to take the preset's workflow, rename or delete your file, or use ${switchName(front, 'force')}`
  }
}
