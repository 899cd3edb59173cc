import type { Report } from '../diagnostics/problem.js'
import { isPresent } from '../text/collections.js'
import type { SourceFile, Span } from '../text/source-file.js'
import {
  asScalar,
  entriesOf,
  get,
  itemsOf,
  scalarsOf,
  textOf,
  type Entry,
  type Mapping,
  type Node,
  type Scalar
} from '../yaml/tree.js'
import { readJobSource, type JobSource } from './hooks.js'
import { checkId } from './ids.js'
import type { Input } from './inputs.js'
import type { Preset } from './manifest-file.js'
import { readDirective, type ProjectHook } from './project.js'
import type { RemotePackage } from './remote.js'
import type { Root } from './root.js'

/** An entry of `packages`. */
export interface PackageEntry {
  readonly uses: Scalar
  readonly as?: Scalar
  /** Where the package's `jobs` go in a staged pipeline. */
  readonly stage?: Scalar
  readonly paths?: Node
  /** Its `with`. */
  readonly given: readonly Entry[]
}

/** A configuration or one of its bases, with its inputs' values in place. */
export interface Layer extends JobSource {
  /** What `provided_by` calls it: its file's stem. */
  readonly id: string
  /** 0 for the lowest base. The configuration has the highest. */
  readonly level: number
  /** Where its file was copied from. */
  readonly remote: RemotePackage | undefined
  /** Set when it is an entry of this preset, and not a file of its own. */
  readonly preset: Preset | undefined
  /** The `extends` that names it. Of the configuration, where it starts. */
  readonly at: Span
  readonly hooks: readonly ProjectHook[]
  readonly inputs: readonly Input[]
  /** The values that the files above give to those, of which the later wins. */
  readonly given: readonly Entry[]
  readonly values: ReadonlyMap<string, Node>
  readonly packages: readonly PackageEntry[]
  readonly locked: readonly Scalar[]
  /** Its root keys, with those that `rules` lets through. */
  readonly keys: Mapping
  /** Its settings and GitHub's keys, laid over those of its bases. */
  readonly merged: Mapping
}

export const asPath = (node: Node | undefined): Scalar | undefined =>
  node?.kind === 'scalar' && typeof node.value === 'string' && node.value !== '' ? node : undefined

function readEntry(node: Node, report: Report): PackageEntry | undefined {
  const [uses, as] = [asPath(get(node, 'uses') ?? node), asScalar(get(node, 'as'))]
  if (!uses || (as && !checkId('package id', as, report))) return undefined
  if (node.kind === 'scalar' || !textOf(uses).startsWith('!'))
    return {
      uses,
      as,
      stage: asScalar(get(node, 'stage')),
      paths: get(node, 'paths'),
      given: entriesOf(get(node, 'with'))
    }
  report({
    code: 'invalid-source',
    at: uses.span,
    message: 'a pattern that starts with "!" cannot be used under "uses"',
    hint: 'write the pattern as an entry of its own in "packages"'
  })
  return undefined
}

/** What a configuration or a base says of jobs and of the files that have some. */
export function readLayer(
  file: SourceFile,
  root: Root,
  report: Report
): Pick<Layer, keyof JobSource | 'packages' | 'locked' | 'keys'> {
  const { keys, laterKeys } = root
  const source = readJobSource(file, root, report)
  const entries = itemsOf(get(keys, 'packages')).map(item => readEntry(item, report))
  return {
    ...source,
    isWhole: source.isWhole && entries.every(isPresent),
    env: undefined,
    permissions: undefined,
    hooks: source.hooks.map(hook => readDirective(hook, report)),
    packages: entries.filter(isPresent),
    locked: scalarsOf(get(keys, 'locked')),
    keys: { ...keys, entries: [...keys.entries, ...laterKeys] }
  }
}
