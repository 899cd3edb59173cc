import path from 'node:path'
import type { Problem } from '../../core/diagnostics/problem.js'
import { COMMAND } from '../../core/text/product.js'
import { SourceFile } from '../../core/text/source-file.js'
import { listOf } from '../../core/text/text.js'
import { isWorkflowName, WORKFLOWS } from '../../core/workflow/root.js'
import { textAtPath } from '../files/checkout.js'
import { exists, namesIn, realPath } from '../files/disk.js'
import { relativePath, type Place } from '../files/repository.js'
import type { SourceReader } from '../files/source-reader.js'
import { invocationIn, type Invocation } from '../find/command.js'
import { usualSourcesIn } from '../find/root-sources.js'
import type { Front } from '../find/selection.js'
import type { LoadedManifest } from './load-manifest.js'
import { outputsListedIn, outputsOf } from './outputs.js'

/** A generated workflow that the command in its header no longer gives. */
export interface DeadWorkflow {
  readonly root: string
  readonly place: Place
  readonly file: SourceFile
  /** The command in its header. */
  readonly invocation: Invocation
  /** What that command gives today. */
  readonly outputs: readonly string[]
}

/** The files that GitHub runs in a repository. It runs no link, and what one leads to is not ours to delete. */
export function workflowFilesIn(
  root: string,
  reader: SourceReader,
  except: ReadonlySet<string> = new Set()
): SourceFile[] {
  const folder = path.join(root, WORKFLOWS)
  reader.onAccess(folder)
  return namesIn(folder).flatMap(name => {
    const file = path.join(folder, name)
    return isWorkflowName(name) && !except.has(file) && realPath(file) === file
      ? new SourceFile(`${WORKFLOWS}/${name}`, textAtPath(file).replace(/^\ufeff/, ''))
      : []
  })
}

/** @param loaded The sources of this run. During `update`, their presets are newer than the stored ones. */
export function asDead(
  root: string,
  file: SourceFile,
  reader: SourceReader,
  loaded: readonly LoadedManifest[] = []
): DeadWorkflow | undefined {
  const invocation = invocationIn(file.text)
  const own = loaded.find(({ source }) => source.configuration.path === invocation?.conf)
  const outputs =
    own && (own.manifest ?? !own.file)
      ? outputsListedIn(own)
      : invocation && outputsOf(invocation, root, reader)
  const place = { path: file.path, real: realPath(path.join(root, file.path)) }
  const holdsIt = (some: readonly string[] | undefined): boolean =>
    !!some?.some(output => realPath(path.join(root, output)) === place.real)
  if (!invocation || !outputs || holdsIt(outputs)) return undefined
  // The source may have moved to another of the usual places, which a run with `--conf` does not load.
  const usual = usualSourcesIn(root, root, reader).map(source => relativePath(root, source))
  if (usual.some(conf => conf !== invocation.conf && holdsIt(outputsOf({ conf, pkg: [] }, root, reader))))
    return undefined
  return { root, place, file, invocation, outputs }
}

/** @param hint What to do, if not to prune. */
export function deadWorkflowProblem(
  { root, file, invocation: { conf }, outputs }: DeadWorkflow,
  front: Front,
  hint?: string
): Problem {
  const start = file.text.indexOf(`${COMMAND} generate`)
  const why = exists(path.join(root, conf))
    ? `${conf} now produces ${listOf(outputs, 'and', 3) || 'no workflow'}`
    : `${conf} is gone`
  const how = front === 'cli' ? `run ${COMMAND} generate --prune` : 'set "prune: true" in a mode that writes'
  return {
    code: 'dead-workflow',
    at: file.span(start, file.text.indexOf('\n', start)),
    message: `no source produces this workflow any more, but GitHub still runs it: ${why}`,
    hint: hint ?? `delete the file, or ${how}; to maintain it by hand, delete its header`
  }
}
