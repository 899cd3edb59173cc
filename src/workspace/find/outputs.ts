import path from 'node:path'
import { collect, isFatal, silently } from '../../core/diagnostics/problem.js'
import { asPath } from '../../core/sources/layer.js'
import { isManifest, readManifest } from '../../core/sources/manifest.js'
import { readRoot } from '../../core/sources/root.js'
import { WORKFLOWS } from '../../core/workflow/root.js'
import { readYaml } from '../../core/yaml/read.js'
import { get, nameOf } from '../../core/yaml/tree.js'
import { mayBeLeftOut } from '../files/checkout.js'
import { confined, leaves } from '../files/repository.js'
import type { SourceReader } from '../files/source-reader.js'
import type { Invocation } from './command.js'
import { outputOf } from './layout.js'

/** The workflows that a header's command would write today: none if its configuration is gone, and nothing if that cannot be told. */
export function outputsOf(
  { conf, output }: Invocation,
  root: string,
  reader: SourceReader
): string[] | undefined {
  const place = silently(() => confined(root, path.join(root, conf)))
  // With an output outside its root, the command was another repository's.
  if (!place || leaves(output ?? '')) return undefined
  if (!reader.has(place.real)) return mayBeLeftOut(root, conf) ? undefined : []
  if (output !== undefined) return [output]
  const { problems, result } = collect(report => {
    const file = reader.read(place)
    if (isManifest(readYaml(file, report)?.root))
      return readManifest(file, report)?.workflows.map(member => `${WORKFLOWS}/${nameOf(member)}`)
    const keys = readRoot('configuration', file, report)?.keys
    return keys && [outputOf(root, { output: asPath(get(keys, 'output')) }, { cwd: root }).path]
  })
  return problems.some(isFatal) ? undefined : result
}
