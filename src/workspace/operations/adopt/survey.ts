import path from 'node:path'
import type { Member } from '../../../core/derive/adopt/kinds.js'
import { notImportable, soundWorkflowIn } from '../../../core/derive/import/importable.js'
import { collect, isFatal, Refusal, type Problem } from '../../../core/diagnostics/problem.js'
import { isGenerated } from '../../../core/emit/header.js'
import {
  isSoundEntry,
  readManifest,
  type Library,
  type ManifestFile
} from '../../../core/sources/manifest.js'
import { isRepositoryName } from '../../../core/sources/repository-name.js'
import { placeOf } from '../../../core/text/source-file.js'
import { isWorkflowName, WORKFLOWS } from '../../../core/workflow/root.js'
import { readYaml } from '../../../core/yaml/read.js'
import { asText, BLANK, entry, get, isTrue, mapping, nameOf, type Mapping } from '../../../core/yaml/tree.js'
import { textAtPath } from '../../files/checkout.js'
import { exists, namesIn, realPath } from '../../files/disk.js'
import { draftAt, type Draft } from '../../files/drafts.js'
import { readSource } from '../../files/read.js'
import { repositoryOfRemotes } from '../../files/remote-name.js'
import { confined } from '../../files/repository.js'
import { MANIFEST, MANIFEST_NAMES, seemsManifest, type RootSource } from '../../find/root-sources.js'
import type { Checkout } from '../checkouts.js'

/** A workflow or a whole checkout that is left as it is. */
export interface LeftAlone {
  readonly repository: string
  readonly workflow?: string
  readonly reason: string
  /** Set for a workflow that `--all` would take in. */
  readonly isUnshared?: boolean
}

/** What a checkout has. */
export interface SurveyedCheckout extends Checkout {
  readonly source: RootSource
  /** The manifest that it has already. */
  readonly existing?: { readonly draft: Draft; readonly manifest: ManifestFile }
  /** `<owner>/<name>`. It is unknown only for a library in the same repository, where that has no remote. */
  readonly fullName: string | undefined
  readonly members: readonly Member[]
  /** The file that has Dependabot raise its actions, if there is one. */
  readonly dependabot: string | undefined
}

/** Where its manifest is or goes. Another program may have taken the usual name. */
function manifestIn(root: string): Pick<SurveyedCheckout, 'source' | 'existing'> | Problem {
  const places = MANIFEST_NAMES.map(name => path.join(root, name))
  const { problems, result } = collect(report => {
    const drafts = places
      .filter(exists)
      .map(file => ({ place: confined(root, file), file: readSource(confined(root, file)) }))
    const own = drafts.find(({ file }) => {
      const tree = readYaml(file, report)?.root
      return seemsManifest(name => get(tree, name))
    })
    const file = own?.place.real ?? places.find(one => !exists(one))
    const manifest = own && readManifest(own.file, report)
    if (file === undefined) return undefined
    const source = { root, folder: path.dirname(file), configuration: confined(root, file) }
    return { source, existing: manifest && { draft: draftAt(own.place), manifest } }
  })
  return (
    problems.find(isFatal) ??
    result ?? { code: 'exists', message: `${MANIFEST} is another program's`, hint: '' }
  )
}

export const reasonFrom = ({ at, message }: Problem): string =>
  typeof at === 'object' ? `${message} (${placeOf(at)})` : message

/** What its manifest or its remote says, else the library's owner and the folder's name. */
function fullNameOf(
  root: string,
  manifest: ManifestFile | undefined,
  { revision }: Library
): string | undefined {
  const guess = `${revision?.repository.split('/')[0] ?? ''}/${path.basename(root).replace(/[^\w.-]+/g, '-')}`
  return asText(manifest?.repository) ?? repositoryOfRemotes(root) ?? [guess].find(isRepositoryName)
}

const dependabotOf = (root: string): string | undefined =>
  ['.github/dependabot.yml', '.github/dependabot.yaml'].find(name =>
    /^[^#\n]*package-ecosystem["']?: *["']?github-actions/m.test(textAtPath(path.join(root, name)))
  )

/** @param known The workflows that were read in other checkouts, by their text. Many have the very same files. */
export function survey(
  checkout: Checkout,
  library: Library,
  known: Map<string, Mapping>,
  leave: (left: LeftAlone) => void
): SurveyedCheckout | undefined {
  const { root, name: repository } = checkout
  const names = namesIn(path.join(root, WORKFLOWS)).filter(isWorkflowName)
  const found = manifestIn(root)
  if ('code' in found) {
    leave({ repository, reason: `its manifest cannot be used: ${reasonFrom(found)}` })
    return undefined
  }
  const fullName = fullNameOf(root, found.existing?.manifest, library)
  // An entry that turns the preset's workflow down leaves the hand-written file to be adopted later.
  const listed = new Set(
    found.existing?.manifest.workflows
      .filter(({ value }) => !isTrue(get(value, 'disable')))
      .map(one => nameOf(one).toLowerCase())
  )
  const members = names.flatMap(name => {
    const real = path.join(root, WORKFLOWS, name)
    const { problems, result } = collect(report => {
      if (realPath(real) !== real)
        throw notImportable(undefined, 'it is a link, which GitHub does not run', '')
      if (!isSoundEntry(entry(name, mapping([entry('extends', BLANK)])), undefined, report)) return undefined
      const file = readSource({ path: name, real })
      if (isGenerated(file.text) && file.text.trim() !== '') return 'generated'
      const read = known.get(file.text) ?? soundWorkflowIn(file)
      if ('code' in read) throw new Refusal(read)
      known.set(file.text, read)
      return read
    })
    if (listed.has(name.toLowerCase()) || result === 'generated') return []
    if (problems[0])
      leave({ repository, workflow: name, reason: `it cannot be imported: ${reasonFrom(problems[0])}` })
    return result ? { repository, fullName, name, workflow: result } : []
  })
  return { ...checkout, ...found, fullName, members, dependabot: dependabotOf(root) }
}
