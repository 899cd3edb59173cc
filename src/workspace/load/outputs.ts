import path from 'node:path'
import { collect, isFatal, silently } from '../../core/diagnostics/problem.js'
import { asPath } from '../../core/sources/layer.js'
import { repositoryIn } from '../../core/sources/repository-name.js'
import { readRoot } from '../../core/sources/root.js'
import { WORKFLOWS } from '../../core/workflow/root.js'
import { readYaml } from '../../core/yaml/read.js'
import { get, nameOf } from '../../core/yaml/tree.js'
import { mayBeLeftOut } from '../files/checkout.js'
import { confined, leaves } from '../files/repository.js'
import type { SourceReader } from '../files/source-reader.js'
import type { Invocation } from '../find/command.js'
import { outputOf } from '../find/layout.js'
import { everythingIn } from '../find/selection.js'
import { loadManifest, type LoadedManifest } from './load-manifest.js'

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
  const source = { root, folder: path.dirname(path.join(root, conf)), configuration: place }
  const loaded = loadManifest(source, { selection: everythingIn(root, 'cli'), reader })
  const { file, manifest } = loaded
  if (manifest || !file) return outputsListedIn(loaded)
  const { problems, result } = collect(report => {
    const own = readRoot('configuration', file, report, {
      repository: repositoryIn(readYaml(file, report)?.root)
    })?.keys
    return own && [outputOf(root, { output: asPath(get(own, 'output')) }, { cwd: root }).path]
  })
  return problems.some(isFatal) ? undefined : result
}

/** The workflows of a manifest, unless an error may hide some. */
export const outputsListedIn = ({ manifest, problems }: LoadedManifest): string[] | undefined =>
  problems.some(isFatal) ? undefined : manifest?.listed.map(({ entry }) => `${WORKFLOWS}/${nameOf(entry)}`)
