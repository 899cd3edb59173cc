import path from 'node:path'
import type { Problem } from '../../core/diagnostics/problem.js'
import { COMMAND } from '../../core/text/product.js'
import { SourceFile } from '../../core/text/source-file.js'
import { listOf } from '../../core/text/text.js'
import { isWorkflowName, WORKFLOWS } from '../../core/workflow/root.js'
import { textAtPath } from '../files/checkout.js'
import { exists, namesIn, realPath } from '../files/disk.js'
import type { Place } from '../files/repository.js'
import { invocationIn } from './command.js'
import { outputsOf } from './outputs.js'
import type { Request } from './request.js'

/** A generated workflow that the command in its header no longer gives. */
export interface Dead {
  readonly root: string
  readonly place: Place
  readonly problem: Problem
}

/** @param name From the root. */
export function asDead(root: string, name: string, text: string, request: Request): Dead | undefined {
  const file = new SourceFile(name, text.replace(/^\ufeff/, ''))
  const invocation = invocationIn(file.text)
  const outputs = invocation && outputsOf(invocation, root, request)
  const real = realPath(path.join(root, name))
  if (!outputs || outputs.some(output => realPath(path.join(root, output)) === real)) return undefined
  const { conf } = invocation
  const start = file.text.indexOf(`${COMMAND} generate`)
  const how =
    request.front === 'cli' ? `run ${COMMAND} generate --prune` : 'set "prune: true" in a mode that writes'
  return {
    root,
    place: { path: name, real },
    problem: {
      code: 'dead-workflow',
      at: file.span(start, file.text.indexOf('\n', start)),
      message: `nothing gives this workflow any more, but GitHub still runs it: ${exists(path.join(root, conf)) ? `${conf} now gives ${listOf(outputs, 'and', 3) || 'none'}` : `${conf} is gone`}`,
      hint: `delete it, or ${how}; to keep it by hand, delete its header`
    }
  }
}

/** @param given The real paths of this run's workflows. */
export function deadWorkflowsIn(root: string, given: ReadonlySet<string>, request: Request): Dead[] {
  const folder = path.join(root, WORKFLOWS)
  request.onAccess?.(folder)
  return namesIn(folder).flatMap(name => {
    const file = path.join(folder, name)
    // GitHub runs no link, and what one leads to is not ours to delete.
    const isOther = isWorkflowName(name) && !given.has(file) && realPath(file) === file
    return (isOther ? asDead(root, `${WORKFLOWS}/${name}`, textAtPath(file), request) : undefined) ?? []
  })
}
