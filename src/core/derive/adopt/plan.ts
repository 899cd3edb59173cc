import { likeness } from '../../changes/likeness.js'
import { isPresent } from '../../text/collections.js'
import { adoptionOf, ownSizeOf, type Adoption, type Planning } from './adoption.js'
import { withOwnComments } from './comments.js'
import { kindsOf, LEAST, stemOfName, type Member } from './kinds.js'
import { byNewBases } from './new-base.js'

interface AdoptionPlan {
  readonly adoptions: readonly Adoption[]
  /** The workflows that stay hand-written, and why. */
  readonly kept: readonly { readonly member: Member; readonly reason: string }[]
}

/** How much likelier a base is the right one if it has the workflow's file name. */
const NAME_BONUS = 0.2
const MOST_BASES_TRIED = 3
const MOST_ROUNDS = 3

/** The preset's workflow of the member's name if that fits, and else the base that needs the smallest entry. */
function byExistingBase(member: Member, planning: Planning): Adoption | undefined {
  const listed = planning.listedFor(member)
  return (
    (listed && adoptionOf(member, listed, planning)) ??
    planning.bases
      .flatMap(({ base, outline }) => {
        const isNamed = stemOfName(base.name) === stemOfName(member.name)
        const share = likeness(outline, member.workflow)
        return share >= (isNamed ? LEAST.named : LEAST.apart)
          ? { base, share: share + (isNamed ? NAME_BONUS : 0) }
          : []
      })
      .sort((a, b) => b.share - a.share)
      .slice(0, MOST_BASES_TRIED)
      .flatMap(({ base }) => adoptionOf(member, base, planning) ?? [])
      .sort((a, b) => ownSizeOf(a) - ownSizeOf(b))[0]
  )
}

function byOwnSource(member: Member, { ownSourceFor, fitterFor }: Planning): Adoption | undefined {
  const base = ownSourceFor(member)
  const fit = base && fitterFor(member, base)?.fit(base, member)
  return fit && { member, base, ...fit }
}

/** Finds a base for each workflow that is like others: one of the library's if one fits, and else a new one. */
export function planAdoption(members: readonly Member[], planning: Planning): AdoptionPlan {
  const adopted = new Map<Member, Adoption>()
  const adopt = (adoptions: readonly (Adoption | undefined)[]): void => {
    for (const one of adoptions.filter(isPresent)) adopted.set(one.member, one)
    planning.onProgress(adopted.size)
  }
  for (const member of members) adopt([byExistingBase(member, planning)])

  const taken = [...planning.taken]
  const alike = new Set<Member>()
  // Those that fell out of a kind may be alike among themselves.
  for (let open = members.filter(one => !adopted.has(one)), round = 0; round < MOST_ROUNDS; round++) {
    const kinds = kindsOf(open)
      .filter(({ length }) => length > 1)
      .sort((a, b) => b.length - a.length)
    for (const kind of kinds) {
      for (const member of kind) alike.add(member)
      const adoptions = byNewBases(kind, { ...planning, taken })
      taken.push(...new Set(adoptions.map(({ base }) => base.name)))
      adopt(adoptions)
    }
    open = kinds.flatMap(kind =>
      kind.some(one => adopted.has(one)) ? kind.filter(one => !adopted.has(one)) : []
    )
  }
  for (const member of members.filter(one => !adopted.has(one))) adopt([byOwnSource(member, planning)])
  return {
    adoptions: members
      .flatMap(member => adopted.get(member) ?? [])
      // A source of the repository's own has all the comments already.
      .map(one => (one.base.origin === 'repository' ? one : withOwnComments(one, planning))),
    kept: members
      .filter(member => !adopted.has(member))
      .map(member => ({
        member,
        reason: alike.has(member)
          ? 'it shares too little with those like it'
          : 'no other workflow is enough like it'
      }))
  }
}
