import { IGNORE_PROBLEMS, type Report } from '../../diagnostics/problem.js'
import { layersOf } from '../../sources/configuration.js'
import { allowedKeys, type Everywhere, type EverywhereChange } from '../../sources/everywhere.js'
import { NO_STAGE, type JobSource } from '../../sources/hooks.js'
import type { ProjectHook } from '../../sources/project.js'
import { changersOf } from '../../sources/sources.js'
import { isPresent, memoized } from '../../text/collections.js'
import { fingerprint } from '../../yaml/equal.js'
import { mapping, type Node } from '../../yaml/tree.js'
import { FragmentIndex, type Holder } from './fragment-index.js'
import { Includes } from './includes.js'
import { InputSubstitution } from './input-substitution.js'
import type { FilledSources } from './inputs.js'

const includesAny = memoized(({ defaults, layers, patches }: EverywhereChange): boolean =>
  [defaults, ...layers, ...patches.flatMap(({ steps }) => steps)].some(
    node => !!node && (node.kind === 'sequence' || fingerprint(node).includes('"include":'))
  )
)

/** A change under `everywhere` with its fragments in. It is expanded as a directive would be. */
function expandedChange(
  change: EverywhereChange,
  includes: Includes,
  holder: Holder,
  report: Report
): EverywhereChange {
  if (change.target !== 'job' || !includesAny(change)) return change
  const { name: id, key, defaults, layers, patches } = change
  const hook = { stage: NO_STAGE, id, key }
  const directive = { kind: 'extend' as const, key, providedBy: undefined, job: key, patches, included: [] }
  const extend = includes.inHook<ProjectHook>({ ...hook, body: layers[0] ?? mapping([]), directive }, holder)
  const allDefaults = includes.inHook({ ...hook, body: defaults }, holder).body
  const allLayers = extend.body ? [...(extend.directive?.included ?? []), extend.body] : []
  return {
    ...change,
    defaults: allDefaults && allowedKeys(allDefaults, 'job', true, report),
    layers: allLayers.map(keys => allowedKeys(keys, 'job', false, report)),
    patches: extend.body ? (extend.directive?.patches ?? []) : []
  }
}

/** @param own Includes as the manifest's entry does, with `holder`. */
function expandedEverywhere(
  { configuration, packages, isComplete }: FilledSources,
  [own, holder]: [Includes, Holder],
  holders: readonly Holder[],
  substitution: InputSubstitution,
  report: Report
): Everywhere {
  const { everywhere, presets, presetFragments, own: top } = configuration
  if (![...everywhere.all, ...everywhere.ofPresets].some(includesAny)) return everywhere
  // As the presets wrote it, a change sees nothing that the repository adds or overrides.
  const ofPreset = {
    ...holder,
    file: presets.at(-1)?.file ?? holder.file,
    fragments: presetFragments,
    inputs: []
  }
  const beneath = holders.filter(
    ({ file, level }) => level < top.level && presets.every(one => one.file !== file)
  )
  // Those versions matter only to a locked or a generated job, and to the baseline of a lock.
  const hasLocks = [...layersOf(configuration), ...packages].some(({ locked }) => locked.length > 0)
  const tell = hasLocks ? report : IGNORE_PROBLEMS
  const asWritten = new Includes(
    new FragmentIndex([...beneath, ofPreset], isComplete, tell),
    substitution,
    tell
  )
  const ofPresets = everywhere.ofPresets.map(change => expandedChange(change, asWritten, ofPreset, tell))
  const all = everywhere.isAsWritten
    ? ofPresets
    : everywhere.all.map(change => expandedChange(change, own, holder, report))
  return { ...everywhere, all, ofPresets }
}

/** The sources with no `include` left in any job or patch. */
export function withFragments(
  sources: FilledSources,
  substitution: InputSubstitution,
  report: Report
): FilledSources {
  const { configuration, packages, project } = sources
  const holders = new Map<JobSource, Holder>([
    ...packages.map(one => [one, { ...one, isPackage: true, usedFrom: one.level }] as const),
    ...configuration.bases.map(one => [one, { ...one, isPackage: false, usedFrom: one.level }] as const),
    ...[configuration.own, project].filter(isPresent).map(one => {
      const { inputs, values } =
        one === configuration.own ? configuration.own : { inputs: [], values: new Map<string, Node>() }
      return [
        one,
        {
          ...one,
          inputs,
          values,
          id: undefined,
          isPackage: false,
          usedFrom: Infinity,
          level: configuration.own.level
        }
      ] as const
    })
  ])
  const indexFor = (tell: Report): FragmentIndex =>
    new FragmentIndex([...holders.values()], sources.isComplete, tell)
  const countsSteps = changersOf(sources).some(({ hooks }) =>
    hooks.some(({ directive }) => directive?.patches.some(({ nth }) => nth))
  )
  const preview = countsSteps
    ? new Includes(indexFor(IGNORE_PROBLEMS), new InputSubstitution(IGNORE_PROBLEMS), IGNORE_PROBLEMS)
    : undefined
  const includes = new Includes(indexFor(report), substitution, report, preview)
  const ownHolder = holders.get(configuration.own)
  const expanded = <Source extends JobSource>(source: Source): Source => {
    const holder = holders.get(source)
    return holder ? { ...source, hooks: source.hooks.map(hook => includes.inHook(hook, holder)) } : source
  }
  return {
    ...sources,
    configuration: {
      ...configuration,
      bases: configuration.bases.map(expanded),
      own: expanded(configuration.own),
      everywhere: ownHolder
        ? expandedEverywhere(sources, [includes, ownHolder], [...holders.values()], substitution, report)
        : configuration.everywhere
    },
    packages: packages.map(expanded),
    project: project && expanded(project)
  }
}
