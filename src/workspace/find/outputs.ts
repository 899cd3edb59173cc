import path from 'node:path'
import { IGNORE_PROBLEMS, silently } from '../../core/diagnostics/problem.js'
import { readConfiguration } from '../../core/sources/configuration.js'
import { exists } from '../files/disk.js'
import { readSource } from '../files/read.js'
import { confined } from '../files/repository.js'
import type { Invocation } from './command.js'
import { outputOf } from './layout.js'
import type { Request } from './request.js'

/** The workflows that a header's command would write today: none if its configuration is gone, and nothing if that cannot be told. */
export function outputsOf(
  { conf, output }: Invocation,
  root: string,
  request: Request
): string[] | undefined {
  const place = silently(() => confined(root, path.join(root, conf)))
  if (!place) return undefined
  if (!exists(place.real)) return []
  if (output !== undefined) return [output]
  const configuration = silently(() => readConfiguration(readSource(place), IGNORE_PROBLEMS))
  const found =
    configuration && silently(() => outputOf(root, configuration, { ...request, output: undefined }))
  return found && [found.path]
}
