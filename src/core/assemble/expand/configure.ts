import { IGNORE_PROBLEMS, type Report } from '../../diagnostics/problem.js'
import { nearest } from '../../diagnostics/suggest.js'
import { readSettings, type Configuration } from '../../sources/configuration.js'
import { asPath, type Layer } from '../../sources/layer.js'
import { checkShape } from '../../sources/shape.js'
import { ROOT_KEYS } from '../../sources/validators.js'
import { uniqueBy } from '../../text/collections.js'
import type { SourceFile } from '../../text/source-file.js'
import { WORKFLOWS } from '../../workflow/root.js'
import { BLANK, find, get, nameOf, pick, scalar, withText } from '../../yaml/tree.js'
import { chainOf, labelOf, type ConfigurationOptions } from './chain.js'
import { mergingKeysOf, overBase, ownKeysOver } from './over-base.js'

/** Reads a configuration and its bases, and lays them over one another. Gives nothing if any of them is not to be had. */
export function readConfiguration(
  file: SourceFile,
  report: Report,
  configuring: ConfigurationOptions = {}
): Configuration | undefined {
  const { listed } = configuring
  const chain = chainOf(file, configuring, report)
  const [top, ...lower] = chain ?? []
  if (!chain || !top) return undefined

  const bases: Layer[] = []
  for (const layer of lower.toReversed()) {
    const beneath = bases.at(-1)?.merged
    const keys = mergingKeysOf(layer.keys)
    bases.push({ ...layer, level: bases.length, merged: beneath ? overBase(beneath, keys, report) : keys })
  }
  const merged = ownKeysOver(bases.at(-1)?.merged, mergingKeysOf(top.keys), listed?.manifest.settings, report)
  const fragments = uniqueBy([...top.fragments, ...(listed?.manifest.fragments ?? [])], ({ name }) => name)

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
  return {
    ...readSettings(merged, report, isStaged),
    file,
    isWhole: chain.every(({ isWhole }) => isWhole),
    bases,
    own: { ...top, fragments, level: bases.length, merged },
    project: asPath(get(top.keys, 'project')),
    output: listed
      ? withText(listed.entry.key, `${WORKFLOWS}/${nameOf(listed.entry)}`)
      : asPath(get(top.keys, 'output')),
    isListed: listed !== undefined,
    unsharedBelow: level =>
      level > 0 && listed?.manifest.given.length
        ? readConfiguration(file, IGNORE_PROBLEMS, {
            ...configuring,
            budget: undefined,
            sharedDepth: bases.length - level
          })
        : undefined
  }
}
