import { namesOf, phrase, type Phrase } from '../text/phrase.js'
import type { Span } from '../text/source-file.js'
import { isEqual } from '../yaml/equal.js'
import { byName, type Node } from '../yaml/tree.js'
import type { Pair } from './pairing.js'

// The kinds of change, in the order of the report. They are public: never rename or remove one.

export const RISKY_KINDS = [
  'permission-widened',
  'secret-read',
  'policy-loosened',
  'package-rolled-back',
  'environment-changed',
  'trigger-changed',
  'paths-narrowed',
  'check-renamed',
  'check-removed',
  'action-lowered',
  'action-unpinned',
  'action-added',
  'file-added',
  'workflow-removed',
  'job-removed',
  'step-removed'
] as const

export const OTHER_KINDS = [
  'held-back',
  'package-moved',
  'workflow-added',
  'file-changed',
  'file-removed',
  'paths-widened',
  'action-kept',
  'action-raised',
  'action-changed',
  'action-removed',
  'job-added',
  'job-renamed',
  'job-changed',
  'step-added',
  'step-changed',
  'workflow-changed'
] as const

/** One thing that a reviewer must know about a regeneration. */
export interface Change {
  readonly kind: (typeof RISKY_KINDS | typeof OTHER_KINDS)[number]
  readonly message: Phrase
  /** The source that says so. */
  readonly at?: Span
  /** Where a package's own changes are shown, from the server's address on. */
  readonly comparePath?: string
  /** The same of its whole repository, where that can be said. */
  readonly ofRepository?: Phrase
  /** Other changes say all of this more closely, so only JSON has it. */
  readonly isSummary?: boolean
}

export const isRisky = ({ kind }: Change): boolean => RISKY_KINDS.some(risky => risky === kind)

/** The workflow that is committed, and the one that its sources give. */
export interface Comparison {
  readonly before: Node | undefined
  readonly after: Node
  /** Every job of either, by its id now. One that had another has that too. */
  readonly jobs: readonly (Pair & { readonly id: string; readonly oldId?: string })[]
}

/** The entries of two maps, side by side. */
export function sideBySide(before: Node | undefined, after: Node | undefined): Comparison['jobs'] {
  const [old, fresh] = [byName(before), byName(after)]
  return [...new Set([...fresh.keys(), ...old.keys()])].map(id => ({
    id,
    before: old.get(id),
    after: fresh.get(id)
  }))
}

export const changedKeys = (before: Node | undefined, after: Node | undefined): string[] =>
  sideBySide(before, after)
    .filter(pair => !isEqual(pair.before, pair.after))
    .map(({ id }) => id)

export const jobsPhrase = (ids: readonly string[]): Phrase =>
  ids.length === 1 ? phrase`job ${namesOf(ids)}` : phrase`jobs ${namesOf(ids)}`
