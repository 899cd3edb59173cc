import { attempt, Refusal, type Report } from '../../diagnostics/problem.js'
import { nearest } from '../../diagnostics/suggest.js'
import { lacksValue, readInputs, warnOfUnusedValues, type Input } from '../../sources/inputs.js'
import { asPath, readLayer, type Layer } from '../../sources/layer.js'
import type { Manifest } from '../../sources/manifest.js'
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
  entriesOf,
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
import { InputSubstitution, type InputScope } from './input-substitution.js'
import { valuesOfInputs } from './input-values.js'

/** A base's file, and where it was copied from. */
export interface OpenedBase {
  readonly file: SourceFile
  readonly remote?: RemotePackage
}

/** Finds the base that `named` stands for in a file. Gives nothing where the reason is reported, or refuses. */
export type OpenBase = (named: Scalar, from: OpenedBase) => OpenedBase | undefined

export interface ConfigurationOptions extends Pick<ReadOptions, 'budget' | 'tree'> {
  readonly open?: OpenBase
  /** How many bases down the manifest's root `with` reaches. Below that, it gives only the values that a base cannot do without. */
  readonly sharedDepth?: number
  /** Set for an entry of a manifest. */
  readonly listed?: { readonly manifest: Manifest; readonly entry: Entry }
}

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
  for (const { key } of pick(root.keys, ['output', 'project']).entries)
    report({
      code: 'ignored-keys',
      at: key.span,
      message: `${quote(textOf(key))} has no effect in a base`,
      hint: 'remove it; only the configuration itself can say this'
    })
  return { ...root, keys: omit(root.keys, 'output', 'project') }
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

function refuseCircle({ file }: OpenedBase, named: Scalar, chain: readonly ChainLayer[]): void {
  const start = chain.findIndex(layer => layer.file === file)
  if (start >= 0)
    throw new Refusal({
      code: 'cycle',
      at: named.span,
      message: `bases extend each other in a circle: ${[...chain.slice(start).map(layer => layer.file.path), file.path].join(' -> ')}`,
      hint: 'remove one "extends"'
    })
  if (chain.length > MAX_BASES)
    throw new Refusal({
      code: 'limit',
      at: named.span,
      message: `more than ${MAX_BASES} bases beneath one another`,
      hint: 'join some of them'
    })
}

/** The configuration and then its bases. Each one's `with` needs its own inputs in first, so this goes downwards. */
export function chainOf(
  file: SourceFile,
  { open, listed, sharedDepth = Infinity, ...reading }: ConfigurationOptions,
  report: Report
): ChainLayer[] | undefined {
  const substitution = new InputSubstitution(report)
  const chain: ChainLayer[] = []
  const shared = listed?.manifest.given ?? []
  let next: (OpenedBase & { at: Span }) | undefined = { file, at: listed?.entry.key.span ?? file.span(0) }
  while (next) {
    const above = chain.at(-1)
    const label = above ? `the base ${quote(stemOf(next.file))}` : labelOf(listed)
    const isLenient = [listed?.manifest.settings, ...chain.map(({ keys }) => keys)].some(lowersUnknownKeys)
    const tree = above ? undefined : (listed?.entry.value ?? reading.tree)
    const sorted = sortRoot('configuration', next.file, report, {
      budget: reading.budget,
      tree,
      label,
      isLenient
    })
    if (!sorted) return undefined

    const inputs = readInputs(get(sorted.keys, 'inputs'), report, [
      ...sorted.keys.entries,
      ...sorted.laterKeys
    ])
    const declares = (some: readonly Input[], member: Entry): boolean =>
      some.some(({ name }) => name === nameOf(member))
    const fromAbove = entriesOf(get(above?.keys, 'with'))
    const reached =
      chain.length <= sharedDepth ? inputs : inputs.filter(input => lacksValue(input, fromAbove))
    const fromRoot = shared.filter(member => declares(reached, member))
    // The root's lie under an entry's, and win over what a base passes down unless that has taken them itself.
    const given = !above
      ? []
      : chain.length === 1
        ? [...fromRoot, ...fromAbove]
        : [
            ...fromRoot.filter(member => declares(above.inputs, member)),
            ...fromAbove,
            ...fromRoot.filter(member => !declares(above.inputs, member))
          ]
    const values = valuesOfInputs(
      {
        inputs,
        name: label.replace(/^the /, ''),
        given,
        askedAt: above && next.at,
        where: above ? 'give it under "with"' : 'give it a default',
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
    if (sorted.isWhole) warnOfUnusedValues(fromAbove, inputs, report)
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
      at: next.at,
      inputs,
      values,
      mistakes: root.mistakes
    }
    chain.push(layer)

    const named = baseNamedBy(layer, above ? undefined : listed, report)
    if (!named) return hasNoBase(layer, report) ? chain : undefined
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
function hasNoBase({ keys, mistakes }: ChainLayer, report: Report): boolean {
  const [named, given] = [get(keys, 'extends'), find(keys, 'with')]
  if (
    (named && (!isNull(named) || isBlank(named))) ||
    mistakes.some(member => nearest(nameOf(member), ['extends']))
  )
    return false
  if (given && entriesOf(given.value).length > 0)
    report({
      code: 'invalid-input',
      at: given.key.span,
      message: '"with" gives values to a base, and there is none',
      hint: 'name one with "extends", or remove this'
    })
  return true
}
