import path from 'node:path'
import { collect, isFatal, silently } from '../../core/diagnostics/problem.js'
import { readConfiguration } from '../../core/sources/configuration.js'
import { mayBeLeftOut } from '../files/checkout.js'
import { exists } from '../files/disk.js'
import { readSource } from '../files/read.js'
import { confined, leaves } from '../files/repository.js'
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
  // With an output outside its root, the command was another repository's.
  if (!place || leaves(output ?? '')) return undefined
  request.onAccess?.(place.real)
  if (!exists(place.real)) return mayBeLeftOut(root, conf) ? undefined : []
  if (output !== undefined) return [output]
  const { problems, result } = collect(report => {
    const configuration = readConfiguration(readSource(place), report)
    return configuration && outputOf(root, configuration, { ...request, output: undefined })
  })
  return result && !problems.some(isFatal) ? [result.path] : undefined
}
