import type { InputType } from '../../sources/inputs.js'
import { choice } from '../../sources/shape.js'
import { memoized, sumOf } from '../../text/collections.js'
import { asText, itemsOf, scalar, type Node } from '../../yaml/tree.js'
import { exactKey, isSame, sizeOfTree } from '../patch/measure.js'
import { patchesBetween } from '../patch/steps.js'
import { listOver } from '../patch/values.js'
import type { Spot, Variant } from './consensus.js'
import { aroundNames, varyingTextOf } from './varying-text.js'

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
  /** What the members write for this place without it. */
  readonly patchCost: number
}

/** These say what a job is and when it runs, which a directive shows better than a value. */
const NEVER_INPUTS = ['uses', 'needs', 'id', 'if', 'permissions', 'on']

/** Keys that name nothing by themselves. */
const VAGUE = new Map([
  ['run', 'command'],
  ['name', 'name'],
  ['include', 'matrix'],
  ['steps', 'steps']
])

export const slugOf = (text: string): string =>
  text
    .toLowerCase()
    .match(/[a-z0-9_]+/g)
    ?.slice(0, 3)
    .join('-') ?? ''

function namesFor({ path }: Spot, hint?: string): string[] {
  const [root, job = '', , step = ''] = path
  const key = path.at(-1) ?? ''
  const own = VAGUE.get(key) ?? slugOf(key)
  const owners =
    root === 'jobs' ? [job, step.replace(/.*\//, '')].map(slugOf) : path.slice(0, -1).reverse().map(slugOf)
  const plain = [hint && slugOf(hint), VAGUE.has(key) && key !== 'include' ? undefined : own]
  return [
    ...plain,
    ...owners.map(owner => owner && `${owner}-${hint ? slugOf(hint) : own}`),
    own,
    'value'
  ].flatMap(name => name || [])
}

/** The keys that a patch of this place has to spell out. */
const overheadOf = ({ path }: Spot): number =>
  sumOf(path, key => key.length + 1) +
  (path[0] !== 'jobs' ? 0 : path[2] === 'steps' ? 'extend patch_steps merge'.length : 'extend true'.length)

function typeOfInput(node: Node): InputType | undefined {
  if (node.kind !== 'scalar') return node.kind === 'sequence' ? 'array' : undefined
  return choice(scalar(typeof node.value), 'string', 'number', 'boolean')
}

function valueCandidate(
  spot: Spot,
  usual: Node,
  repositories: readonly string[]
): InputCandidate | undefined {
  const type = typeOfInput(usual)
  if (!type || NEVER_INPUTS.includes(spot.path.at(-1) ?? '') || spot.path.length === 1) return undefined
  const variants = spot.variants.filter(({ value }) => typeOfInput(value) === type)
  if (variants.length === 0) return undefined
  const patchCost = sumOf(variants, ({ value }) =>
    isSame(value, usual)
      ? 0
      : overheadOf(spot) + sizeOfTree(value.kind === 'sequence' ? listOver(usual, value) : value)
  )
  const texts =
    type === 'string' && spot.path.at(-1) !== 'cron'
      ? variants.map(({ value }) => asText(value) ?? '')
      : undefined
  const named =
    texts &&
    aroundNames(
      texts,
      variants.map(({ member }) => repositories[member] ?? '')
    )
  const split = named ?? (texts && varyingTextOf(texts))
  if (!split) return { spot, type, values: variants, around: ['', ''], names: namesFor(spot), patchCost }
  const values = variants.map(({ member }, at) => ({ member, value: scalar(split.middles[at] ?? '') }))
  // In `--target linux` and `/project/flask`, the word before says what it is.
  const word = /([a-z][\w-]{2,})(?: -\w)?[ =:/"']*$/i.exec(
    split.before.replace(/(?<=\w{2}[^s])s\/$/, '/')
  )?.[1]
  const command = split.before.split(/\s+/).findLast(one => /^\w/.test(one))
  const hint = command && split.middles.every(middle => middle.startsWith('-')) ? `${command}-args` : word
  return {
    spot,
    type,
    values,
    around: [split.before, split.after],
    names: namesFor(spot, named ? 'project' : hint),
    patchCost
  }
}

/** @param repositories Each member's. */
export function candidateAt(spot: Spot, repositories: readonly string[]): InputCandidate | undefined {
  const { kind, nodes, variants, path } = spot
  if (kind === 'value') return nodes[0] && valueCandidate(spot, nodes[0], repositories)
  const plain = { spot, around: ['', ''] } as const
  if (kind === 'job') {
    const names = [path[1] ?? '', `${path[1] ?? ''}-job`]
    return { ...plain, type: 'boolean', values: [], names, patchCost: Infinity }
  }
  // Steps that only one or two change alike read better in the base, with a patch.
  if (new Set(variants.map(({ value }) => exactKey(value))).size < 3) return undefined
  const costOf = memoized((steps: Node): number => sizeOfTree(patchesBetween(nodes, itemsOf(steps)) ?? steps))
  const patchCost = sumOf(variants, ({ value }) => costOf(value) && costOf(value) + overheadOf(spot))
  return { ...plain, type: 'array', values: variants, names: namesFor(spot), patchCost }
}
