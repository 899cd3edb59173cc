import path from 'node:path'
import type { Planning } from '../../../core/derive/adopt/adoption.js'
import { freeName } from '../../../core/derive/adopt/file-names.js'
import { Fitter, type BaseFile } from '../../../core/derive/adopt/fit.js'
import type { Member } from '../../../core/derive/adopt/kinds.js'
import { PRESET } from '../../../core/derive/adopt/preset.js'
import { silently } from '../../../core/diagnostics/problem.js'
import { mentionsRepository } from '../../../core/sources/repository-name.js'
import { isPresent, memoized } from '../../../core/text/collections.js'
import { SourceFile } from '../../../core/text/source-file.js'
import { WORKFLOWS } from '../../../core/workflow/root.js'
import { asText, get, nameOf } from '../../../core/yaml/tree.js'
import { namesIn } from '../../files/disk.js'
import { readSource } from '../../files/read.js'
import type { LibraryFolder } from '../library.js'
import type { Adopter } from './adopter.js'
import { assemblerFor } from './assembler.js'
import type { LibraryFiles } from './library-files.js'

/** Where `--all` puts a repository's own sources. */
export const OWN_SOURCES = '.github/pipelines'

/** The base beneath the entry that a checkout's preset has for a file name. */
function listedBase(
  { manifest, isOfLibrary }: Adopter,
  name: string,
  library: LibraryFolder
): BaseFile | undefined {
  const listed = isOfLibrary ? manifest.listed.find(({ entry }) => nameOf(entry) === name) : undefined
  const named = listed?.beneath.map(({ entry }) => get(entry.value, 'extends')).find(isPresent)
  const base = named ? asText(named) : name
  // An entry that is a whole workflow has no base, and one of another repository cannot be read here.
  const file =
    base === undefined ? listed?.beneath[0]?.preset.file : listed && silently(() => library.read(base))
  return file && { origin: 'preset', name: path.posix.normalize(base ?? name), file }
}

function ownSource({ root }: Adopter, { name }: Member): BaseFile {
  const taken = namesIn(path.join(root, OWN_SOURCES))
  const others = [...taken, ...namesIn(path.join(root, WORKFLOWS))]
  const isFree = !taken.some(one => one.toLowerCase() === name.toLowerCase())
  const own = `${OWN_SOURCES}/${isFree ? name : freeName(name, [], others)}`
  const { text } = readSource({ path: name, real: path.join(root, WORKFLOWS, name) })
  return { origin: 'repository', name: `./${own}`, file: new SourceFile(own, text) }
}

/** Answers the planner's questions from the library's folder and the checkouts. */
export function planningFor(
  adopters: readonly Adopter[],
  library: LibraryFolder,
  { bases, preset }: LibraryFiles,
  takesAll: boolean
): Omit<Planning, 'onProgress'> {
  const byName = new Map(adopters.map(one => [one.name, one]))
  const fitterOf = memoized((checkout: Adopter) => new Fitter(assemblerFor(checkout, library)))
  const fresh = adopters.find(({ existing }) => !existing)
  const any = fresh ?? adopters[0]
  const inCheckout =
    <Result>(find: (checkout: Adopter, member: Member) => Result) =>
    (member: Member): Result | undefined => {
      const checkout = byName.get(member.repository)
      return checkout && find(checkout, member)
    }
  return {
    bases: bases.flatMap(base => {
      const outline = any && fitterOf(any).outline(base, base.name)
      return outline ? { base, outline } : []
    }),
    taken: [...namesIn(library.folder), PRESET],
    listedFor: inCheckout((checkout, { name }) => listedBase(checkout, name, library)),
    ownSourceFor: inCheckout((checkout, member) => (takesAll ? ownSource(checkout, member) : undefined)),
    fitterFor(member, base) {
      const checkout = byName.get(member.repository)
      // New manifests assemble a new base alike, unless something reads the repository's name. So they share the work.
      const isAlike =
        !checkout?.existing && preset === undefined && base.origin === 'new' && !mentionsRepository(base.file)
      return checkout && fitterOf(isAlike ? (fresh ?? checkout) : checkout)
    }
  }
}
