import { omit, type Mapping } from '../../yaml/tree.js'
import { sizeOfTree } from '../patch/measure.js'
import type { BaseFile, Fit, Fitter } from './fit.js'
import type { Member } from './kinds.js'

/** A workflow, and the entry that makes a base give it. */
export interface Adoption extends Fit {
  readonly member: Member
  readonly base: BaseFile
  /** Comments of the workflow that cannot come back in the generated one. They stand above its entry. */
  readonly notes?: readonly string[]
}

/** What the search for bases needs to know of the library and the checkouts. */
export interface Planning {
  /** The bases that the library has, each with the workflow that it gives by itself. */
  readonly bases: readonly { readonly base: BaseFile; readonly outline: Mapping }[]
  /** The file names that a new base cannot have. */
  readonly taken: readonly string[]
  /** What the preset of a member's repository gives under the member's file name. */
  readonly listedFor: (member: Member) => BaseFile | undefined
  /** With `--all`, the file in a member's own repository that would be its source. */
  readonly ownSourceFor: (member: Member) => BaseFile | undefined
  readonly fitterFor: (member: Member, base: BaseFile) => Fitter | undefined
  readonly onProgress: (done: number) => void
}

/** An entry that is a larger share of its workflow than this is harder to read than the workflow. */
const MOST_OWN = 0.75

/** The size of an entry without its versions, which lapse by themselves. */
export const ownSizeOf = ({ keys }: Fit): number => sizeOfTree(omit(keys, 'actions'))

/** A member's adoption by a base, if an entry of a fair size makes that base give it. */
export function adoptionOf(member: Member, base: BaseFile, { fitterFor }: Planning): Adoption | undefined {
  const fit = fitterFor(member, base)?.fit(base, member)
  return fit && ownSizeOf(fit) <= MOST_OWN * sizeOfTree(member.workflow)
    ? { member, base, ...fit }
    : undefined
}
