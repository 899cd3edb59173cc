import { attempt, Refusal, type Report } from '../../diagnostics/problem.js'
import { nearest } from '../../diagnostics/suggest.js'
import { readInputs, warnOfUnusedValues } from '../../sources/inputs.js'
import { asPath, readLayer, type Layer } from '../../sources/layer.js'
import type { ListedWorkflow, Manifest, Preset } from '../../sources/manifest.js'
import type { RemotePackage } from '../../sources/remote.js'
import {
  lowersUnknownKeys,
  sortRoot,
  withShapeChecked,
  type ReadOptions,
  type Root
} from '../../sources/root.js'
import { MAX_BASES } from '../../text/limits.js'
import type { SourceFile, Span } from '../../text/source-file.js'
import { quote } from '../../text/text.js'
import {
  find,
  get,
  isBlank,
  isNull,
  nameOf,
  omit,
  pick,
  scalar,
  set,
  textOf,
  type Entry,
  type Mapping,
  type Node,
  type Scalar
} from '../../yaml/tree.js'
import { valuesGiven } from './given-values.js'
import { InputSubstitution, type InputScope } from './input-substitution.js'
import { valuesOfInputs } from './input-values.js'

/** A base's file, and where it was copied from. */
export interface OpenedBase {
  readonly file: SourceFile
  readonly remote?: RemotePackage
  /** Set for a preset's entry, whose paths are the library's. */
  readonly preset?: Preset
}

/** Finds the base that `named` stands for in a file. Gives nothing where the reason is reported, or refuses. */
export type OpenBase = (named: Scalar, from: OpenedBase) => OpenedBase | undefined

export interface ConfigurationOptions extends Pick<ReadOptions, 'budget' | 'tree' | 'repository'> {
  readonly open?: OpenBase
  /** How many layers down the manifest's values reach. Below that, it gives only those that a layer cannot do without. */
  readonly sharedDepth?: number
  /** Set for an entry of a manifest. */
  readonly listed?: ListedWorkflow & { readonly manifest: Manifest }
}

/** The next layer to read: a file, or with `tree` an entry in one. */
type Link = OpenedBase & { readonly at: Span; readonly tree?: Node }

type ChainLayer = Omit<Layer, 'level' | 'merged'> & Pick<Root, 'mistakes'>

const stemOf = ({ path }: SourceFile): string => path.replace(/^.*\/|\.ya?ml$/g, '')

/** What messages call the configuration itself. */
export const labelOf = (listed: ConfigurationOptions['listed']): string =>
  listed ? `the entry ${quote(nameOf(listed.entry))}` : 'the configuration file'

/** Puts in a file's inputs. Paths of other files stay literal, and a fragment gets its values when it is included. */
function withValues(root: Root, scope: InputScope, substitution: InputSubstitution): Root | undefined {
  const before = substitution.faults
  const inEntry = (item: Node): Node =>
    item.kind === 'mapping'
      ? {
          ...item,
          entries: item.entries.map(member => (nameOf(member) === 'uses' ? member : filled(member)))
        }
      : item
  const filled = (member: Entry): Entry => {
    const { key, value } = member
    if (['version', 'extends', 'inputs', 'fragments'].includes(nameOf(member))) return member
    if (nameOf(member) !== 'packages') return { key, value: substitution.into(value, scope) }
    return value.kind === 'sequence' ? { key, value: { ...value, items: value.items.map(inEntry) } } : member
  }
  const result = {
    ...root,
    keys: { ...root.keys, entries: root.keys.entries.map(filled) },
    laterKeys: root.laterKeys.map(filled)
  }
  return substitution.faults === before ? result : undefined
}

function withoutOwnKeys(root: Root, report: Report): Root {
  for (const { key } of pick(root.keys, ['repository', 'output', 'project']).entries)
    report({
      code: 'ignored-keys',
      at: key.span,
      message: `${quote(textOf(key))} has no effect in a base`,
      hint: "remove this key; only the repository's own configuration can set it"
    })
  return { ...root, keys: omit(root.keys, 'repository', 'output', 'project') }
}

/** The entry's own `extends`, else the library's file of its name. */
function baseNamedBy(
  { keys }: ChainLayer,
  listed: ConfigurationOptions['listed'],
  report: Report
): Scalar | undefined {
  const named = find(keys, 'extends')
  if (named && isBlank(named.value))
    report({
      code: 'empty-value',
      at: named.key.span,
      message: '"extends" has no value',
      hint: 'name a base, or write "extends: null" for none'
    })
  return named ? asPath(named.value) : listed?.manifest.library && listed.entry.key
}

export function refuseCircle(
  { file }: OpenedBase,
  named: Scalar,
  chain: readonly OpenedBase[],
  what = 'bases'
): void {
  const start = chain.findIndex(layer => layer.file === file)
  if (start >= 0)
    throw new Refusal({
      code: 'cycle',
      at: named.span,
      message: `${what} extend each other in a circle: ${[...chain.slice(start).map(layer => layer.file.path), file.path].join(' -> ')}`,
      hint: 'remove one "extends"'
    })
  if (chain.length > MAX_BASES)
    throw new Refusal({
      code: 'limit',
      at: named.span,
      message: `more than ${MAX_BASES} ${what} extend one another in a chain`,
      hint: 'merge some of these files, so that the chain is shorter'
    })
}

/** The configuration and then its bases. Each one's `with` needs its own inputs in first, so this goes downwards. */
export function chainOf(
  file: SourceFile,
  { open, listed, repository, sharedDepth = Infinity, ...reading }: ConfigurationOptions,
  report: Report
): ChainLayer[] | undefined {
  const substitution = new InputSubstitution(report)
  const chain: ChainLayer[] = []
  const manifest = listed?.manifest
  const roots = manifest ? [...manifest.presets, manifest].map(({ settings }) => settings) : []
  const presetEntries = (listed?.beneath ?? []).map(({ preset, entry }): Link => ({
    ...preset,
    preset,
    at: entry.key.span,
    tree: entry.value
  }))
  let next: Link | undefined = {
    file,
    at: listed?.entry.key.span ?? file.span(0),
    tree: listed?.entry.value ?? reading.tree
  }
  while (next) {
    const above = chain.at(-1)
    const label = !above
      ? labelOf(listed)
      : next.preset
        ? labelOf(listed).replace('the', "the preset's")
        : `the base ${quote(stemOf(next.file))}`
    const isLenient = [...roots, ...chain.map(({ keys }) => keys)].some(lowersUnknownKeys)
    const sorted = sortRoot('configuration', next.file, report, {
      budget: reading.budget,
      tree: next.tree,
      repository,
      label,
      isLenient
    })
    if (!sorted) return undefined

    const inputs = readInputs(get(sorted.keys, 'inputs'), report, [
      ...sorted.keys.entries,
      ...sorted.laterKeys
    ])
    const given = valuesGiven({ inputs, preset: next.preset }, chain, manifest, chain.length > sharedDepth)
    const values = valuesOfInputs(
      {
        inputs,
        name: label.replace(/^the /, ''),
        given,
        askedAt: above && next.at,
        where: above ? 'set the input under "with"' : 'give the input a "default"',
        takesNull: true
      },
      report
    )
    const filled =
      values.size === inputs.length
        ? withValues(sorted, { inputs, values, what: 'this file' }, substitution)
        : undefined
    if (!filled) {
      withShapeChecked(
        'configuration',
        { ...sorted, keys: versioned(pick(sorted.keys, ['inputs'])) },
        report,
        label
      )
      return undefined
    }
    const fromRoots = manifest ? [...manifest.presets, manifest].flatMap(one => one.given) : []
    if (sorted.isWhole)
      warnOfUnusedValues(
        given.filter(member => !fromRoots.includes(member)),
        inputs,
        report
      )
    const own = above ? withoutOwnKeys(filled, report) : filled
    const root = withShapeChecked(
      'configuration',
      (above ?? listed) ? { ...own, keys: versioned(own.keys) } : own,
      report,
      label
    )
    const layer: ChainLayer = {
      ...readLayer(next.file, root, report),
      id: stemOf(next.file),
      remote: next.remote,
      preset: next.preset,
      at: next.at,
      inputs,
      given,
      values,
      mistakes: root.mistakes
    }
    chain.push(layer)

    next = presetEntries.shift()
    if (next) continue
    const isEntry = !above || !!layer.preset
    const named = baseNamedBy(layer, isEntry ? listed : undefined, report)
    // With no base, no `with` that is meant for one has an input to go to.
    const unused = named ? [] : valuesGiven({ inputs: [], preset: undefined }, chain, manifest, false)
    if (!named) return hasNoBase(layer, unused, report) ? chain : undefined
    const base: OpenedBase | undefined = attempt(report, () => {
      const opened = open?.(named, layer)
      if (opened) refuseCircle(opened, named, chain)
      return opened
    })
    next = base && { ...base, at: named.span }
  }
  return undefined
}

const versioned = (keys: Mapping): Mapping =>
  find(keys, 'version') ? keys : set(keys, 'version', scalar('1', keys.span))

/** False when a base may be hidden by a mistake. */
function hasNoBase({ keys, mistakes }: ChainLayer, [unused]: readonly Entry[], report: Report): boolean {
  const named = get(keys, 'extends')
  if (
    (named && (!isNull(named) || isBlank(named))) ||
    mistakes.some(member => nearest(nameOf(member), ['extends']))
  )
    return false
  if (unused)
    report({
      code: 'invalid-input',
      at: unused.key.span,
      message: '"with" sets the inputs of a base, but no base is extended here',
      hint: 'name a base with "extends", or remove "with"'
    })
  return true
}
