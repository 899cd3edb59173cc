import { silently } from '../../diagnostics/problem.js'
import { SourceFile } from '../../text/source-file.js'
import { omit, pick, type Mapping } from '../../yaml/tree.js'
import { sourceText } from '../import/draft.js'
import { sizeOfTree } from '../patch/measure.js'
import type { BaseFile, Fitter } from './fit.js'
import { slugOf } from './input-candidates.js'
import type { Member } from './kinds.js'

/** A workflow, and the entry that makes a base give it. */
export interface Adoption {
  readonly member: Member
  readonly base: BaseFile
  readonly keys: Mapping
  /** Comments of the workflow that cannot come back in the generated one. They stand above its entry. */
  readonly notes?: readonly string[]
}

export interface Planning {
  /** The bases that the library has. */
  readonly bases: readonly BaseFile[]
  /** The names of all its files. */
  readonly taken: readonly string[]
  readonly fitterFor: (member: Member) => Fitter | undefined
  readonly onProgress: (done: number) => void
}

/** An entry that says more of its workflow than this is harder to read than the workflow. */
const MOST_OWN = 0.75

/** Versions are mostly said once for a whole repository. */
export const ownSizeOf = (keys: Mapping): number =>
  sizeOfTree(omit(keys, 'actions')) + sizeOfTree(pick(keys, ['actions'])) / 3

export function adoptionOf(member: Member, base: BaseFile, { fitterFor }: Planning): Adoption | undefined {
  const keys = fitterFor(member)?.entryFor(base, member.workflow)
  return keys && ownSizeOf(keys) <= MOST_OWN * sizeOfTree(member.workflow)
    ? { member, base, keys }
    : undefined
}

/** A base that is not written yet, and its size but for versions. */
export interface NewBase extends BaseFile {
  readonly size: number
}

export function drafted(name: string, tree: Mapping, under?: BaseFile): NewBase | undefined {
  const text = silently(() => sourceText('base', tree))
  return text === undefined
    ? undefined
    : { name, file: new SourceFile(name, text), size: sizeOfTree(omit(tree, 'actions')), under }
}

/** A file's name with the first of these endings that leaves it free, or else with a number. */
export function freeName(name: string, endings: readonly string[], taken: ReadonlySet<string>): string {
  const [, stem = '', extension = ''] = /^(.*)(\.\w+)$/s.exec(name) ?? []
  const plain = stem.replace(/[^\w.-]+/g, '-').replace(/^[.-]+/, '') || 'workflow'
  const stems = [
    plain,
    ...endings
      .map(slugOf)
      .flatMap(ending => (ending && ending !== plain.toLowerCase() ? `${plain}-${ending}` : []))
  ]
  for (let count = 2; stems.every(one => taken.has(one.toLowerCase())); count++)
    stems.push(`${plain}-${count}`)
  return `${stems.find(one => !taken.has(one.toLowerCase())) ?? plain}${extension}`
}
