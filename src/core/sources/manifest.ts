import { attempt, IGNORE_PROBLEMS, isFatal, noting, Refusal, type Report } from '../diagnostics/problem.js'
import { suggest } from '../diagnostics/suggest.js'
import { MAX_WORKFLOWS } from '../text/limits.js'
import type { SourceFile } from '../text/source-file.js'
import { oneLine, quote, segmentsOf } from '../text/text.js'
import { isWorkflowName, WORKFLOWS } from '../workflow/root.js'
import { readYaml } from '../yaml/read.js'
import {
  asMapping,
  asScalar,
  entriesOf,
  find,
  get,
  isBlank,
  isNull,
  nameOf,
  pick,
  textOf,
  type Entry,
  type Mapping,
  type Node,
  type Scalar
} from '../yaml/tree.js'
import type { Configuration } from './configuration.js'
import type { Everywhere } from './everywhere.js'
import type { FileEntries } from './file-entries.js'
import { readFragments } from './fragments.js'
import { warnOfUnusedValues } from './inputs.js'
import { asPath } from './layer.js'
import type { Library, ManifestFile, Preset } from './manifest-file.js'
import { pathFault, revisionFault } from './remote.js'
import { repositoryIn } from './repository-name.js'
import { readRoot } from './root.js'
import { ROOT_KEYS } from './validators.js'

export type { Library, ManifestFile, Preset }

/** One of the workflows that a repository gets. */
export interface ListedWorkflow {
  /** The repository's entry. Where it has none, this is an empty one at the preset's key. */
  readonly entry: Entry
  /** Whether only a preset lists it. */
  readonly isFromPreset: boolean
  /** The presets' entries that lie beneath the repository's, the highest first. */
  readonly beneath: readonly { readonly preset: Preset; readonly entry: Entry }[]
}

/** A repository's manifest, laid over its presets. */
export interface Manifest extends ManifestFile {
  /** The lowest first. */
  readonly presets: readonly Preset[]
  /** The presets' workflows that are not turned down, and then the repository's own. */
  readonly listed: readonly ListedWorkflow[]
  readonly changes: Everywhere
  readonly copies: FileEntries
}

/**
 * Tells a manifest from a configuration. In a configuration, `workflows` and `from` may be there for their anchors.
 * @param anchorHolders The root keys that hold an anchor.
 */
export function isManifest(root: Node | undefined, anchorHolders: ReadonlySet<string> = new Set()): boolean {
  if (!(find(root, 'workflows') ?? find(root, 'from')) || find(root, 'stages')) return false
  if (listsWorkflows(get(root, 'workflows'))) return true
  const namesLibrary = !!find(root, 'from') && !anchorHolders.has('from')
  return !find(root, 'on') && (namesLibrary || !find(root, 'extends'))
}

export const listsWorkflows = (node: Node | undefined): boolean =>
  entriesOf(node).map(nameOf).some(isWorkflowName)

/** Reads `<owner>/<repo>[/<folder>]@<ref>` or `./<folder>`, and refuses anything else. */
export function parseLibrary(at: Scalar): Library {
  const text = textOf(at)
  const folderOf = (typed: string): string => segmentsOf(typed).join('/')
  if (/^\.($|[/\\])/.test(text)) return { at, revision: undefined, folder: folderOf(text) }
  const [, repository = '', folder = '', ref] = /^([^/@]+\/[^/@]+)(\/[^@]*)?@(.*)$/s.exec(text) ?? []
  const fault =
    ref === undefined
      ? 'it has no @<ref>, or no owner'
      : (revisionFault({ repository, ref }) ?? (folderOf(folder) ? pathFault(folderOf(folder)) : undefined))
  if (fault === undefined && ref !== undefined)
    return { at, revision: { repository, ref }, folder: folderOf(folder) }
  throw new Refusal({
    code: 'invalid-remote',
    at: at.span,
    message: `${quote(text)} does not name a library: ${fault}`,
    hint: 'write <owner>/<repo>[/<folder>]@<ref>, or ./<folder> for one in this repository'
  })
}

export function isSoundEntry({ key, value }: Entry, library: Library | undefined, report: Report): boolean {
  const name = textOf(key)
  // eslint-disable-next-line no-control-regex -- no system takes these in a file's name
  const isPlain = isWorkflowName(name) && !/[\0-\x1f/\\:*?"<>|]/.test(name)
  if (!isPlain)
    report({
      code: 'invalid-source',
      at: key.span,
      message: `${quote(name)} is not the name of a workflow's file`,
      hint: `write a name in ${WORKFLOWS} that ends in .yml or .yaml, with no folder`
    })
  const strays = entriesOf(value).filter(member =>
    ['version', 'repository', 'output', 'project'].includes(nameOf(member))
  )
  for (const stray of strays)
    report({
      code: 'unknown-source-key',
      at: stray.key.span,
      message: `an entry of "workflows" cannot have ${quote(nameOf(stray))}`,
      hint:
        nameOf(stray) === 'repository'
          ? 'move it to the root of the manifest'
          : "remove this key: the entry's name is the output file, and the repository's jobs go under the entry's \"jobs\""
    })
  const isFalse = (node: Node | undefined): boolean => asScalar(node)?.value === false
  const wrongSwitch = isFalse(value)
    ? key
    : isFalse(get(value, 'enabled'))
      ? find(value, 'enabled')?.key
      : undefined
  if (wrongSwitch)
    report({
      code: wrongSwitch === key ? 'invalid-source' : 'unknown-source-key',
      at: wrongSwitch.span,
      message: `a workflow cannot be turned off with ${wrongSwitch === key ? 'false' : '"enabled"'}`,
      hint: `to opt out of the preset's workflow, write "${oneLine(name)}: {disable: true}"`
    })
  const isHollow = isPlain && !library && !['extends', 'on', 'disable'].some(one => find(value, one))
  if (isHollow)
    report({
      code: 'invalid-source',
      at: key.span,
      message: `${quote(name)} has no base, and no "on" of its own`,
      hint: 'name the library with "from", or a base with "extends"'
    })
  return isPlain && !isHollow && !wrongSwitch && strays.length === 0
}

/** @param extending For a preset, the manifest or preset that names it. */
function readKeys(
  file: SourceFile,
  extending: ManifestFile | undefined,
  report: Report
): Mapping | undefined {
  const root = readYaml(file, IGNORE_PROBLEMS)?.root
  const repository = extending ? extending.repository : repositoryIn(root)
  if (!extending) return readRoot('manifest', file, report, { repository })?.keys
  if (!find(root, 'workflows') && (find(root, 'on') ?? find(root, 'jobs')))
    throw new Refusal({
      code: 'invalid-source',
      at: extending.extended?.span,
      message: `${file.path} is a workflow, but "extends" at the root of a manifest must name a preset`,
      hint: 'list that file under "workflows" instead'
    })
  const keys = readRoot('manifest', file, report, { repository, isPreset: true, label: 'the preset' })?.keys
  for (const { key } of keys ? pick(keys, ['from', 'repository']).entries : [])
    report({
      code: 'unknown-source-key',
      at: key.span,
      message: `a preset cannot have ${quote(textOf(key))}`,
      hint: 'remove this key; each repository sets it in its own manifest'
    })
  return keys
}

/**
 * Reads a manifest or a preset. Gives nothing after an error that all its workflows would suffer from.
 * @param extending For a preset, the manifest or preset that names it.
 */
export function readManifest(
  file: SourceFile,
  report: Report,
  extending?: ManifestFile
): ManifestFile | undefined {
  const { problems, note } = noting(report)
  const keys = readKeys(file, extending, note)
  if (!keys) return undefined
  const from = asPath(get(keys, 'from'))
  const library = extending ? extending.library : from && attempt(note, () => parseLibrary(from))
  for (const { key, value } of library || from ? [] : pick(keys, ['extends', 'files']).entries)
    if (!isNull(value))
      note({
        code: 'invalid-source',
        at: key.span,
        message: `${quote(textOf(key))} names a path in the library, and the manifest has no "from"`,
        hint: 'name the library with "from"'
      })
  const extended = find(keys, 'extends')
  if (extended && isBlank(extended.value))
    note({
      code: 'empty-value',
      at: extended.key.span,
      message: '"extends" has no value',
      hint: 'name a preset, or delete this line'
    })
  for (const { key, value } of pick(keys, ['workflows', 'with', 'fragments', 'everywhere', 'files']).entries)
    if (asPath(extended?.value) && isNull(value) && !isBlank(value))
      note({
        code: 'empty-merge',
        at: key.span,
        message: `${quote(textOf(key))} is merged with the preset's entries one by one, so this null removes nothing`,
        hint: `delete this line, or write ${textOf(key) === 'workflows' ? '{disable: true}' : 'null'} for each entry that you do not want`
      })
  const fragments = readFragments(get(keys, 'fragments'), note)
  const settings = pick(keys, ROOT_KEYS.settings)
  const workflows = entriesOf(get(keys, 'workflows'))
  if (workflows.length > MAX_WORKFLOWS)
    note({
      code: 'limit',
      at: workflows[MAX_WORKFLOWS]?.key.span,
      message: `the manifest lists more than ${MAX_WORKFLOWS} workflows`,
      hint: 'combine some workflows, or split the manifest and name each part with "conf"'
    })
  if (problems.some(isFatal)) return undefined
  return {
    file,
    library,
    repository: extending ? extending.repository : repositoryIn(keys),
    extended: asPath(extended?.value),
    everywhere: asMapping(get(keys, 'everywhere')),
    files: asMapping(get(keys, 'files')),
    given: entriesOf(get(keys, 'with')),
    fragments,
    settings,
    workflows: workflows.filter(one => isSoundEntry(one, library, report))
  }
}

/** A root `with` is for the bases that declare its inputs, and there must be one. */
export function checkRootInputs(
  { given, presets }: Manifest,
  configurations: readonly Configuration[],
  report: Report
): void {
  const inputs = configurations.flatMap(({ bases }) => bases.flatMap(base => base.inputs))
  const names = [...new Set(inputs.map(({ name }) => name))]
  warnOfUnusedValues(given, inputs, report)
  const ofPresets = presets.flatMap(preset => preset.given.map(nameOf))
  for (const { key, value } of given.filter(member => !names.includes(nameOf(member))))
    if (!(isNull(value) && ofPresets.includes(textOf(key))))
      report({
        // A `null` only turns a preset's value down.
        code: isNull(value) && presets.length > 0 ? 'nothing-to-remove' : 'invalid-input',
        at: key.span,
        message: `no base of these workflows has an input ${quote(textOf(key))}`,
        hint:
          names.length > 0
            ? suggest(textOf(key), names, 'their inputs are')
            : 'the bases declare no inputs, so remove this value'
      })
}
