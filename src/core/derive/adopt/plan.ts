import { likeness } from '../../changes/likeness.js'
import { isPresent } from '../../text/collections.js'
import { sizeOfTree } from '../patch/measure.js'
import { adoptionOf, type Adoption, type Planning } from './adoption.js'
import { withOwnComments } from './comments.js'
import { kindsOf, LEAST, stemOfName, type Member } from './kinds.js'
import { byNewBase } from './new-base.js'
import { refRanksOf } from './usual-refs.js'

interface AdoptionPlan {
  readonly adoptions: readonly Adoption[]
  /** The workflows that stay hand-written, and why. */
  readonly kept: readonly { readonly member: Member; readonly reason: string }[]
}

function byExistingBase(member: Member, planning: Planning): Adoption | undefined {
  return planning.bases
    .flatMap(base => {
      const outline = planning.fitterFor(member)?.outline(base)
      const isNamed = stemOfName(base.name) === stemOfName(member.name)
      const share = outline ? likeness(outline, member.workflow) : 0
      return share >= (isNamed ? LEAST.named : LEAST.apart)
        ? { base, share: share + (isNamed ? 0.2 : 0) }
        : []
    })
    .sort((a, b) => b.share - a.share)
    .slice(0, 3)
    .flatMap(({ base }) => adoptionOf(member, base, planning) ?? [])
    .sort((a, b) => sizeOfTree(a.keys) - sizeOfTree(b.keys))[0]
}

/** Finds a base for each workflow that gains by one: of the library's if one fits, and else a new one. */
export function planAdoption(members: readonly Member[], planning: Planning): AdoptionPlan {
  const adopted = new Map<Member, Adoption>()
  const adopt = (adoptions: readonly (Adoption | undefined)[]): void => {
    for (const one of adoptions.filter(isPresent)) adopted.set(one.member, one)
    planning.onProgress(adopted.size)
  }
  for (const member of planning.bases.length > 0 ? members : []) adopt([byExistingBase(member, planning)])

  const drafting = { ...planning, refs: refRanksOf(members), stems: new Set(planning.taken.map(stemOfName)) }
  const alike = new Set<Member>()
  // Those that fell out of a kind may be alike among themselves.
  for (let open = members.filter(one => !adopted.has(one)), round = 0; round < 3; round++) {
    const kinds = kindsOf(open)
      .filter(({ length }) => length > 1)
      .sort((a, b) => b.length - a.length)
    for (const kind of kinds) {
      for (const member of kind) alike.add(member)
      adopt(byNewBase(kind, drafting))
    }
    open = kinds.flatMap(kind =>
      kind.some(one => adopted.has(one)) ? kind.filter(one => !adopted.has(one)) : []
    )
  }
  return {
    adoptions: members
      .flatMap(member => adopted.get(member) ?? [])
      .map(one => withOwnComments(one, planning)),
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
