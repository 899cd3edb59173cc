import path from 'node:path'
import type { Adoption } from '../../../core/derive/adopt/adoption.js'
import type { BaseFile } from '../../../core/derive/adopt/fit.js'
import { newManifest, withAdditions, type Additions } from '../../../core/derive/adopt/manifest.js'
import { remoteText } from '../../../core/sources/remote.js'
import { nameOf } from '../../../core/yaml/tree.js'
import { draftOfBytes, type Draft } from '../../files/drafts.js'
import { placeIn } from '../../files/repository.js'
import type { CopyState } from '../../plan/plan-copies.js'
import type { LibraryFolder } from '../library.js'
import { manifestDraft, offeredBy, unlistedIn, type Adopter } from './adopter.js'
import { placeOfOwnSource } from './assembler.js'
import type { LeftAlone } from './survey.js'
import { faultIn, trialPlan } from './trial.js'

/** The library as it is to be. */
export interface LibraryDraft {
  readonly library: LibraryFolder
  /** The preset's file name. */
  readonly preset: string
  /** If the preset is new, its workflows by file name. */
  readonly usual: ReadonlyMap<string, BaseFile> | undefined
  /** The new bases, and the preset if it is new. */
  readonly drafts: readonly Draft[]
}

/** What is to be written into one checkout. */
export interface Settlement extends Additions {
  readonly checkout: Adopter
  readonly manifest: Draft
  /** With `--all`, the workflows that become sources of its own. */
  readonly sources: readonly Draft[]
  /** The preset's copies that `update` will add to it. */
  readonly newFiles: readonly string[]
}

function additionsFor(
  checkout: Adopter,
  adoptions: readonly Adoption[],
  { library, usual }: LibraryDraft
): Additions {
  const { manifest, isOfLibrary, takesPreset } = checkout
  const newlyListed = takesPreset ? usual : undefined
  const offered = newlyListed ? [...newlyListed.keys()] : offeredBy(manifest)
  const hasPresetEntry = (name: string): boolean =>
    manifest.listed.some(({ entry, beneath }) => nameOf(entry) === name && beneath.length > 0)
  return {
    adoptions,
    offered,
    extendsOf({ base, member }) {
      if (base.origin === 'preset') return undefined
      if (base.origin === 'repository') return base.name
      const implied = hasPresetEntry(member.name)
        ? undefined
        : (newlyListed?.get(member.name)?.name ?? member.name)
      if (isOfLibrary) return base.name === implied ? undefined : base.name
      const { folder, revision } = library.named
      const inside = path.posix.join(folder, base.name)
      return revision ? remoteText({ ...revision, path: inside }) : `./${inside}`
    },
    declinedWorkflows: unlistedIn(checkout, takesPreset ? offered : []).filter(
      name => !adoptions.some(({ member }) => member.name === name)
    ),
    declinedFiles: [],
    presetChanges: manifest.changes.ofPresets.map(({ name }) => name)
  }
}

/** The files for these adoptions, or else why they would not give each workflow as it is. */
function attempt(
  checkout: Adopter,
  adoptions: readonly Adoption[],
  draft: LibraryDraft
): Settlement | string {
  const { root, existing, takesPreset } = checkout
  const { library, preset } = draft
  const manifestWith = (additions: Additions): Draft =>
    manifestDraft(checkout, library, takesPreset ? preset : undefined, tree =>
      (existing ? withAdditions : newManifest)(tree, additions)
    )
  const additions = additionsFor(checkout, adoptions, draft)
  const sources = adoptions
    .filter(({ base }) => base.origin === 'repository')
    .map(({ base }) => draftOfBytes(placeOfOwnSource(root, base), Buffer.from(base.file.text)))
  // A library in this repository is read from its files, and not through the stand-in.
  const local = library.named.revision
    ? []
    : draft.drafts.map(({ place, content }) => draftOfBytes(placeIn(root, place.real), content))
  const manifest = manifestWith(additions)
  const plan = trialPlan(checkout, library, [manifest, ...sources, ...local])
  const fault = faultIn(plan, new Map(adoptions.map(({ member }) => [member.name, member.workflow])))
  if (fault !== undefined) return fault
  const copiesThatAre = (wanted: CopyState): string[] =>
    plan.copies.filter(({ state }) => takesPreset && state === wanted).map(({ place }) => place.path)
  const final = { ...additions, declinedFiles: copiesThatAre('foreign') }
  return {
    ...final,
    checkout,
    sources,
    manifest: final.declinedFiles.length > 0 ? manifestWith(final) : manifest,
    newFiles: copiesThatAre('missing')
  }
}

/** Settles what is written into a checkout. One workflow at fault does not cost the others their place. */
export function settle(
  checkout: Adopter,
  adoptions: readonly Adoption[],
  draft: LibraryDraft,
  leave: (left: LeftAlone) => void
): Settlement | undefined {
  const whole = attempt(checkout, adoptions, draft)
  if (typeof whole !== 'string') return whole
  let sound = attempt(checkout, [], draft)
  const faults = new Map<Adoption, string>()
  for (const one of adoptions) {
    const more = attempt(checkout, [...(typeof sound === 'string' ? [] : sound.adoptions), one], draft)
    if (typeof more === 'string') faults.set(one, more)
    else sound = more
  }
  const repository = checkout.name
  if (typeof sound === 'string') {
    leave({ repository, reason: `its manifest would have an error: ${sound}` })
    return undefined
  }
  for (const [{ member }, fault] of faults)
    leave({ repository, workflow: member.name, reason: `it cannot be imported: ${fault}` })
  return sound
}
