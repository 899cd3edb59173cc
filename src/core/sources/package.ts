import type { Report } from '../diagnostics/problem.js'
import { groupsOf, uniqueBy } from '../text/collections.js'
import type { SourceFile } from '../text/source-file.js'
import { quote } from '../text/text.js'
import {
  asScalar,
  asText,
  find,
  get,
  isNull,
  scalarsOf,
  textOf,
  type Entry,
  type Node,
  type Scalar
} from '../yaml/tree.js'
import { DIRECTIVES, readJobSource, type Hook, type JobSource } from './hooks.js'
import { checkId } from './ids.js'
import { readInputs, type Input } from './inputs.js'
import type { PackageEntry } from './layer.js'
import type { RemotePackage } from './remote.js'
import { readRoot, type ReadOptions } from './root.js'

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
  /** The `paths` of its entries, of which the last counts. */
  readonly paths: readonly Node[]
  /** The level of the lowest file that loads it. */
  readonly level: number
  /** The first of its entries; absent when a flag or an input named it. */
  readonly entry?: PackageEntry
}

function refuseDirectives(hook: Hook, report: Report): Hook {
  const keys = DIRECTIVES.flatMap(name => find(hook.body, name)?.key ?? [])
  for (const key of keys)
    report({
      code: 'invalid-directive',
      at: key.span,
      message: `a package cannot use ${quote(textOf(key))}`,
      hint: 'only the project file, a configuration or a base changes the jobs of a package; move this entry there'
    })
  return keys.length > 0 ? { ...hook, body: undefined } : hook
}

export function readPackage(file: SourceFile, report: Report, reading?: ReadOptions): Package | undefined {
  const root = readRoot('package', file, report, reading)
  if (!root) return undefined
  const source = readJobSource(file, root, report)
  const hooks = source.hooks.map(hook => refuseDirectives(hook, report))
  const idNode = asScalar(get(root.keys, 'id'))
  if (!idNode || !checkId('package id', idNode, report)) return undefined
  const names = (key: string): Scalar[] => scalarsOf(get(root.keys, key))
  const [id, inputs] = [textOf(idNode), readInputs(get(root.keys, 'inputs'), report, root.keys.entries)]
  return {
    ...source,
    hooks,
    id,
    idNode,
    ownId: id,
    inputs,
    requires: names('requires'),
    locked: names('locked'),
    given: [],
    paths: [],
    level: 0
  }
}

/** Packages as their entries load them: a file once for each id, with the `with` of all its entries. */
export function instancesOf(
  loaded: readonly { source: Package; level: number; entry?: PackageEntry }[],
  report: Report
): Package[] {
  const idOf = ({ source, entry }: (typeof loaded)[number]): Scalar => entry?.as ?? source.idNode
  return groupsOf(loaded, one => `${textOf(idOf(one))} ${one.source.file.path}`).map(group => {
    const [{ source, level }] = group
    const entries = group.flatMap(({ entry }) => entry ?? [])
    const [entry = entries[0], other] = uniqueBy(
      entries.filter(one => one.stage),
      one => asText(one.stage)
    )
    if (entry?.stage && other?.stage)
      report({
        code: 'duplicate-id',
        at: other.stage.span,
        message: `package ${quote(textOf(idOf(group[0])))} is put into two stages`,
        related: [{ at: entry.stage.span, message: 'the other stage is named here' }],
        hint: 'to load the file twice, give each entry an "as"'
      })
    return {
      ...source,
      id: textOf(idOf(group[0])),
      idNode: idOf(group[0]),
      given: entries.flatMap(({ given }) => given),
      paths: entries.flatMap(({ paths }) => (paths && !isNull(paths) ? paths : [])),
      level,
      entry
    }
  })
}
