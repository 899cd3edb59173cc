import type { Report } from '../diagnostics/problem.js'
import { groupsOf, isPresent } from '../text/collections.js'
import type { SourceFile } from '../text/source-file.js'
import { quote } from '../text/text.js'
import { asScalar, find, get, itemsOf, textOf, type Entry, type Scalar } from '../yaml/tree.js'
import type { PackageEntry } from './configuration.js'
import { DIRECTIVES, readJobSource, type Hook, type JobSource } from './hooks.js'
import { checkId } from './ids.js'
import { readInputs, type Input } from './inputs.js'
import type { RemotePackage } from './remote.js'
import { readRoot, type Reading } from './root.js'

export interface Package extends JobSource {
  /** Its id in this pipeline: the `as` of its entry, else its own. */
  readonly id: string
  readonly idNode: Scalar
  /** Where its file was copied from. */
  readonly remote?: RemotePackage
  /** The id in the file. */
  readonly ownId: string
  readonly inputs: readonly Input[]
  readonly requires: readonly Scalar[]
  readonly locked: readonly Scalar[]
  /** The `with` of its entries in `packages`. */
  readonly given: readonly Entry[]
}

function refuseDirectives(hook: Hook, report: Report): Hook {
  const keys = DIRECTIVES.flatMap(name => find(hook.body, name)?.key ?? [])
  for (const key of keys)
    report({
      code: 'invalid-directive',
      at: key.span,
      message: `a package cannot use ${quote(textOf(key))}`,
      hint: 'only the project file changes the jobs of a package; move this entry there'
    })
  return keys.length > 0 ? { ...hook, body: undefined } : hook
}

export function readPackage(file: SourceFile, report: Report, reading?: Reading): Package | undefined {
  const root = readRoot('package', file, report, reading)
  if (!root) return undefined
  const source = readJobSource(file, root, report)
  const hooks = source.hooks.map(hook => refuseDirectives(hook, report))
  const idNode = asScalar(get(root.keys, 'id'))
  if (!idNode || !checkId('package id', idNode, report)) return undefined
  const names = (key: string): Scalar[] => itemsOf(get(root.keys, key)).map(asScalar).filter(isPresent)
  const [id, inputs] = [textOf(idNode), readInputs(get(root.keys, 'inputs'), report)]
  return {
    ...source,
    hooks,
    id,
    idNode,
    ownId: id,
    inputs,
    requires: names('requires'),
    locked: names('locked'),
    given: []
  }
}

/** Packages as their entries load them: a file once for each id, with the `with` of all its entries. */
export function instancesOf(loaded: readonly { source: Package; entry?: PackageEntry }[]): Package[] {
  const named = loaded.map(({ source, entry }) => ({
    source,
    idNode: entry?.as ?? source.idNode,
    given: entry?.given ?? []
  }))
  return groupsOf(named, ({ source, idNode }) => `${textOf(idNode)} ${source.file.path}`).map(group => {
    const [{ source, idNode }] = group
    return { ...source, id: textOf(idNode), idNode, given: group.flatMap(({ given }) => given) }
  })
}
