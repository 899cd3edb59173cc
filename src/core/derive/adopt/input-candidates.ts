import type { InputType } from '../../sources/inputs.js'
import { choice } from '../../sources/shape.js'
import { isVariablePath, textMeaning } from '../../workflow/meaning.js'
import { asText, scalar, withText, type Node } from '../../yaml/tree.js'
import { isSame } from '../patch/measure.js'
import { isRelease, refKey, refOf } from '../patch/refs.js'
import { usesAt, type Spot, type Variant } from './consensus.js'
import { namesFor, slugOf } from './input-names.js'
import type { Member } from './kinds.js'
import { aroundNames, varyingTextOf } from './varying-text.js'

// `absorb` names things the same way.
export { slugOf }

/** An input that a base could have, at one place. */
export interface InputCandidate {
  readonly spot: Spot
  readonly type: InputType
  /** What each member would give it. */
  readonly values: readonly Variant[]
  /** The text around its reference. */
  readonly around: readonly [string, string]
  /** The plainest first. */
  readonly names: readonly string[]
  /** Set if each value is much like its repository's name, as `Shop` is for `shop`. */
  readonly isLikeName?: boolean
}

/** These tie jobs and steps together or say what they may do, which a reader of the base has to see. */
const NEVER_INPUTS = ['needs', 'id', 'permissions', 'on']

const WHOLE = ['', ''] as const

export const isWhole = ({ around }: InputCandidate): boolean => around.join('') === ''

export function typeOfInput(node: Node): InputType | undefined {
  if (node.kind !== 'scalar') return node.kind === 'sequence' ? 'array' : undefined
  return choice(scalar(typeof node.value), 'string', 'number', 'boolean')
}

/** Under `env` and `with` every value ends as text, so one input of that type takes both `24` and `lts/*`. */
function typedValuesAt({ variants, path }: Spot): readonly Variant[] {
  if (!isVariablePath(path) || variants.every(({ value }) => typeOfInput(value) === 'boolean'))
    return variants
  return variants.map(variant => {
    const { value } = variant
    const text = value.kind === 'scalar' ? textMeaning(value, path) : undefined
    return value.kind === 'scalar' && text !== undefined
      ? { ...variant, value: withText(value, text) }
      : variant
  })
}

/** A ref such as `stable` or `1.68` may be a setting. Releases differ through `actions` instead. */
function refCandidate(spot: Spot): InputCandidate | undefined {
  const [usual] = usesAt([{ member: 0, isModel: true, value: spot.node }])
  const uses = usesAt(spot.variants).filter(({ use }) => use.name === usual?.use.name)
  if (!usual || isRelease(usual.use) || uses.every(({ use }) => refKey(use) === refKey(usual.use)))
    return undefined
  const values = uses.map(({ use, ...variant }) => ({ ...variant, value: refOf(use) }))
  return { spot, type: 'string', values, around: [`${usual.use.name}@`, ''], names: namesFor(spot) }
}

/** An input for the few words in which these texts differ, if the rest is the same. */
function partCandidate(
  spot: Spot,
  variants: readonly Variant[],
  members: readonly Member[]
): InputCandidate | undefined {
  const texts = variants.map(({ value }) => asText(value) ?? '')
  if (new Set(texts).size < 2) return undefined
  const named = aroundNames(
    texts,
    variants.map(({ member }) => members[member]?.fullName?.replace(/.*\//, '') ?? '')
  )
  const part = named ?? varyingTextOf(texts)
  // In `cargo check --all` beside `cargo test --all`, it is the command that differs, and no value of it.
  const isCommand =
    !named &&
    spot.path.at(-1) === 'run' &&
    /^\S+ $/.test(part?.before ?? '') &&
    /^ -.*$/.test(part?.after ?? '')
  if (isCommand && part?.middles.every(middle => /^[a-z]+$/.test(middle))) return undefined
  const values = variants.map((variant, at) => ({ ...variant, value: scalar(part?.middles[at] ?? '') }))
  return (
    part && {
      spot,
      type: 'string',
      values,
      around: [part.before, part.after],
      names: namesFor(spot, part.before + part.after ? part : undefined),
      isLikeName: !!named
    }
  )
}

function valueCandidate(spot: Spot, members: readonly Member[]): InputCandidate | undefined {
  const key = spot.path.at(-1) ?? ''
  if (key === 'uses') return refCandidate(spot)
  const typed = typedValuesAt(spot)
  const usual = typed[spot.variants.findIndex(({ value }) => isSame(value, spot.node))]
  const type = usual && typeOfInput(usual.value)
  if (!type || (NEVER_INPUTS.includes(key) && !isVariablePath(spot.path))) return undefined
  const values = typed.filter(({ value }) => typeOfInput(value) === type)
  const models = values.filter(({ isModel }) => isModel)
  // A schedule or a condition is read as a whole.
  const part =
    type === 'string' && !['cron', 'if'].includes(key)
      ? (partCandidate(spot, values, members) ?? partCandidate(spot, models, members))
      : undefined
  // An entry can say `name` itself, which reads better than an input for all of it.
  if (spot.path.join() === 'name' && (!part || isWhole(part))) return undefined
  return part ?? { spot, type, values, around: WHOLE, names: namesFor(spot) }
}

export function candidateAt(spot: Spot, members: readonly Member[]): InputCandidate | undefined {
  if (spot.kind === 'value') return valueCandidate(spot, members)
  const job = spot.path[1] ?? ''
  return { spot, around: WHOLE, type: 'boolean', values: [], names: [job, `${job}-job`] }
}
