import { IGNORE_PROBLEMS, type Report } from '../../diagnostics/problem.js'
import { nearest } from '../../diagnostics/suggest.js'
import { readActionEntries, type ActionEntry } from '../../sources/action-entries.js'
import { readSettings, type Configuration } from '../../sources/configuration.js'
import { NOWHERE, type Everywhere, type EverywhereChange } from '../../sources/everywhere.js'
import { mergedFragments, type Fragment } from '../../sources/fragments.js'
import { asPath, type Layer } from '../../sources/layer.js'
import type { Manifest, ManifestFile } from '../../sources/manifest.js'
import { blamingMissingName, repositoryIn } from '../../sources/repository-name.js'
import { checkShape } from '../../sources/shape.js'
import { ROOT_KEYS } from '../../sources/validators.js'
import type { SourceFile } from '../../text/source-file.js'
import { WORKFLOWS } from '../../workflow/root.js'
import { readYaml } from '../../yaml/read.js'
import {
  BLANK,
  find,
  get,
  mapping,
  nameOf,
  pick,
  scalar,
  textOf,
  withText,
  type Mapping
} from '../../yaml/tree.js'
import { chainOf, labelOf, type ConfigurationOptions } from './chain.js'
import { matchersOf } from './change-matchers.js'
import { mergingKeysOf, ownKeysOver } from './over-base.js'

const settingsOf = (files: readonly ManifestFile[]): Mapping[] => files.map(({ settings }) => settings)

/** The fragments that entries see, by name. From the lowest preset up, each file's root comes before its entry. */
function fragmentsOf(
  chain: readonly Pick<Layer, 'file' | 'fragments'>[],
  manifest: Manifest | undefined
): { ofPresets: readonly Fragment[]; all: readonly Fragment[] } {
  const listsOf = ({ file, fragments }: ManifestFile) => [
    fragments,
    chain.find(layer => layer.file === file)?.fragments ?? []
  ]
  const ofPresets = mergedFragments(manifest?.presets.flatMap(listsOf) ?? [])
  return {
    ofPresets,
    all: mergedFragments([ofPresets, manifest?.fragments ?? [], chain[0]?.fragments ?? []])
  }
}

/** The changes under `everywhere` that fit a workflow's file name. */
function changesFor(changes: Everywhere, name: string): Everywhere {
  const { all, ofPresets } = changes
  const fitting = (some: readonly EverywhereChange[]) =>
    some.filter(change => matchersOf(change).workflow(name))
  const ofPresetsHere = fitting(ofPresets)
  return { ...changes, ofPresets: ofPresetsHere, all: all === ofPresets ? ofPresetsHere : fitting(all) }
}

/** A least version takes the place of the library's entry with its key, and must still give way to that one. */
function hiddenByLeastVersions(entries: readonly ActionEntry[], ofLibrary: () => Mapping): ActionEntry[] {
  const least = entries.filter(({ isLeast }) => isLeast)
  return (least.length > 0 ? readActionEntries(get(ofLibrary(), 'actions'), IGNORE_PROBLEMS) : []).filter(
    ({ key }) => least.some(one => one.key.span !== key.span && textOf(one.key) === textOf(key))
  )
}

/** Reads a configuration and its bases, and lays them over one another. Gives nothing if any of them is not to be had. */
export function readConfiguration(
  file: SourceFile,
  tell: Report,
  configuring: ConfigurationOptions = {}
): Configuration | undefined {
  const { listed } = configuring
  const manifest = listed?.manifest
  const repository = manifest
    ? manifest.repository
    : repositoryIn(configuring.tree ?? readYaml(file, IGNORE_PROBLEMS)?.root)
  const report = repository ? tell : blamingMissingName(file, tell)
  const chain = chainOf(file, { ...configuring, repository }, report)
  const [top, ...lower] = chain ?? []
  if (!chain || !top) return undefined

  const presets = manifest?.presets ?? []
  const { ofPresets, all: fragments } = fragmentsOf(chain, manifest)
  // A lock's baseline leaves out the repository's fragments, as it does its values.
  const inPresets = configuring.sharedDepth === undefined ? fragments : ofPresets
  const unapplied = [...presets]
  const bases: Layer[] = []
  for (const layer of lower.toReversed()) {
    const roots = layer.preset ? unapplied.splice(0, unapplied.indexOf(layer.preset) + 1) : []
    const keys = ownKeysOver(bases.at(-1)?.merged, mergingKeysOf(layer.keys), settingsOf(roots), report)
    bases.push({
      ...layer,
      level: bases.length,
      merged: keys,
      fragments: layer.preset ? inPresets : layer.fragments
    })
  }
  const roots = manifest ? [...unapplied, manifest] : []
  const merged = ownKeysOver(bases.at(-1)?.merged, mergingKeysOf(top.keys), settingsOf(roots), report)

  const mistakes = chain.flatMap(layer => layer.mistakes)
  // What the whole lacks is reported at its start.
  const marker = {
    key: scalar('', (listed ? undefined : top.keys.entries[0]?.key.span) ?? top.at),
    value: BLANK
  }
  checkShape(
    'settings',
    { ...merged, entries: [marker, ...pick(merged, ROOT_KEYS.settings).entries, ...mistakes] },
    report,
    labelOf(listed)
  )
  const isStaged = !!find(merged, 'stages') || mistakes.some(member => nearest(nameOf(member), ['stages']))
  const settings = readSettings(merged, report, isStaged)
  const ofLibrary = (): Mapping =>
    ownKeysOver(bases.at(-1)?.merged, mapping([]), settingsOf(unapplied), IGNORE_PROBLEMS)
  const changes = listed ? changesFor(listed.manifest.changes, nameOf(listed.entry)) : NOWHERE
  const libraryKeepsIds =
    changes.ofPresets.length > 0 ? readSettings(ofLibrary(), IGNORE_PROBLEMS).keepsIds : settings.keepsIds
  return {
    ...settings,
    actions: [...hiddenByLeastVersions(settings.actions, ofLibrary), ...settings.actions],
    file,
    isWhole: chain.every(({ isWhole }) => isWhole),
    bases,
    own: { ...top, fragments, level: bases.length, merged },
    project: asPath(get(top.keys, 'project')),
    output: listed
      ? withText(listed.entry.key, `${WORKFLOWS}/${nameOf(listed.entry)}`)
      : asPath(get(top.keys, 'output')),
    isListed: listed !== undefined,
    hasRootSettings: !!manifest?.settings.entries.length,
    repository,
    presets,
    presetFragments: ofPresets,
    everywhere: libraryKeepsIds === settings.keepsIds ? changes : { ...changes, libraryKeepsIds },
    unsharedBelow: level =>
      (level > 0 && manifest?.given.length) || bases.slice(0, level + 1).some(({ preset }) => preset)
        ? readConfiguration(file, IGNORE_PROBLEMS, {
            ...configuring,
            budget: undefined,
            sharedDepth: bases.length - level
          })
        : undefined
  }
}
