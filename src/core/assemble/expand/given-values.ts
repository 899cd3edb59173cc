import { lacksValue, type Input } from '../../sources/inputs.js'
import type { Layer } from '../../sources/layer.js'
import type { Manifest } from '../../sources/manifest.js'
import { entriesOf, get, nameOf, type Entry } from '../../yaml/tree.js'

/** A layer of the chain, as far as the values for those beneath it go. */
type Giver = Pick<Layer, 'file' | 'keys' | 'inputs' | 'preset'>

const declares = (inputs: readonly Input[], member: Entry): boolean =>
  inputs.some(({ name }) => name === nameOf(member))

const valuesIn = (layer: Giver | undefined): readonly Entry[] => entriesOf(get(layer?.keys, 'with'))

/** The values for the first base, or for a preset's entry above it: each file's root `with` and then its entry's. */
function fromEntries(
  inputs: readonly Input[],
  above: readonly Giver[],
  manifest: Manifest,
  isBase: boolean
): Entry[] {
  const files = [...manifest.presets, manifest]
  return files.flatMap(({ file, given }, rank) => {
    // A preset's entry that declares an input takes the value itself, and passes on what it likes.
    const isTaken = (member: Entry): boolean =>
      above.some(({ preset, inputs: own }) => preset && files.indexOf(preset) < rank && declares(own, member))
    const ofEntry = valuesIn(above.find(layer => layer.file === file))
    return [
      ...given.filter(member => declares(inputs, member)),
      ...ofEntry.filter(member => isBase || declares(inputs, member))
    ].filter(member => !isTaken(member))
  })
}

/** The values for a base of a base. The roots' win over what the base above passes down, unless that has taken them itself. */
function fromBase(inputs: readonly Input[], base: Giver, { presets, given }: Manifest): Entry[] {
  const roots = [...presets.flatMap(preset => preset.given), ...given].filter(member =>
    declares(inputs, member)
  )
  return [
    ...roots.filter(member => declares(base.inputs, member)),
    ...valuesIn(base),
    ...roots.filter(member => !declares(base.inputs, member))
  ]
}

/**
 * The values that a layer is given for its inputs, of which the later wins.
 * @param above The layers above it, from the top down.
 * @param isShielded The manifest then gives only the values that the layer cannot do without.
 */
export function valuesGiven(
  { inputs, preset }: Pick<Giver, 'inputs' | 'preset'>,
  above: readonly Giver[],
  manifest: Manifest | undefined,
  isShielded: boolean
): readonly Entry[] {
  const nearest = above.at(-1)
  if (!nearest || !manifest) return valuesIn(nearest)
  const all =
    above.length === 1 || nearest.preset
      ? fromEntries(inputs, above, manifest, !preset)
      : fromBase(inputs, nearest, manifest)
  if (!isShielded) return all
  const isManifests = ({ key }: Entry): boolean => key.span.file === manifest.file
  const others = all.filter(member => !isManifests(member))
  const needed = inputs.filter(input => lacksValue(input, others))
  return all.filter(member => !isManifests(member) || declares(needed, member))
}
