import path from 'node:path'
import { IGNORE_PROBLEMS, Refusal, silently, type Report } from '../../core/diagnostics/problem.js'
import { listsWorkflows, parseLibrary } from '../../core/sources/manifest.js'
import { uniqueBy } from '../../core/text/collections.js'
import { COMMAND, manualPage } from '../../core/text/product.js'
import type { SourceFile } from '../../core/text/source-file.js'
import { listOf } from '../../core/text/text.js'
import { isWorkflowName } from '../../core/workflow/root.js'
import { readYaml } from '../../core/yaml/read.js'
import { asScalar, asText, entriesOf, get, itemsOf, scalar, type Node } from '../../core/yaml/tree.js'
import { textAtPath } from '../files/checkout.js'
import { isFolder } from '../files/disk.js'
import { glob } from '../files/glob.js'
import { confined, findRoot, placeIn, type Place } from '../files/repository.js'
import type { SourceReader } from '../files/source-reader.js'
import { invocationIn } from './command.js'
import { expand } from './patterns.js'
import { optionName, overridesIn, type SourceSelection } from './selection.js'

const SINGLE = 'configuration.yml'
export const MANIFEST = '.github/pipelines.yml'
export const MANIFEST_NAMES = [MANIFEST, '.github/pipelines.yaml']
const SEVERAL = '.github/pipelines/*/configuration.yml'

/** A manifest or a configuration: a file from which loading starts. */
export interface RootSource {
  readonly root: string
  /** What the configuration's own paths are relative to. */
  readonly folder: string
  readonly configuration: Place
}

/** Tells ours from another program's file of that name. Of a broken one, `keyAt` has only whether a key seems to be there. */
function seemsOurs(
  place: Place,
  reader: SourceReader,
  test: (keyAt: (name: string) => Node | undefined) => boolean
): boolean {
  const document = silently(() => readYaml(reader.read(place), IGNORE_PROBLEMS))
  if (document) return test(name => get(document.root, name))
  const text = textAtPath(place.real).replaceAll('\0', '')
  return test(name => {
    const value = new RegExp(`^[^\\w\\s]*${name}\\W*?:[ '"]*(\\w*)`, 'm').exec(text)?.[1]
    return value === undefined ? undefined : scalar(value)
  })
}

const isConfiguration = (keyAt: (name: string) => Node | undefined): boolean =>
  (keyAt('stages') ?? keyAt('extends') ?? (keyAt('version') && keyAt('on'))) !== undefined

function namesLibrary(keyAt: (name: string) => Node | undefined): boolean {
  const from = asScalar(keyAt('from'))
  return !!from && !!silently(() => parseLibrary(from))
}

/** One that lacks only its version, or has mistyped `workflows`, must not be passed over in silence. */
export function seemsManifest(keyAt: (name: string) => Node | undefined): boolean {
  const [version, workflows, hasLibrary] = [keyAt('version'), keyAt('workflows'), namesLibrary(keyAt)]
  const mayBeOurs =
    !!workflows &&
    (listsWorkflows(workflows) || entriesOf(workflows).length + itemsOf(workflows).length === 0)
  return version
    ? asText(version) === '1' && (mayBeOurs || hasLibrary)
    : hasLibrary && (listsWorkflows(workflows) || isWorkflowName(asText(keyAt('extends')) ?? ''))
}

/** The manifests and configurations in the usual places of a folder, as absolute paths. */
export function usualSourcesIn(folder: string, root: string, reader: SourceReader): string[] {
  const isThere = (file: string): boolean => reader.has(file) && !isFolder(file)
  const manifests = MANIFEST_NAMES.map(name => path.join(folder, name)).filter(
    file => isThere(file) && seemsOurs(placeIn(root, file), reader, seemsManifest)
  )
  const others = [...glob(folder, SEVERAL, reader.onAccess), ...manifests]
  const single = path.join(folder, SINGLE)
  return isThere(single) && (others.length === 0 || seemsOurs(placeIn(root, single), reader, isConfiguration))
    ? [single, ...others]
    : others
}

function defaults(root: string, { cwd, front }: SourceSelection, reader: SourceReader): Place[] {
  const here = usualSourcesIn(cwd, root, reader)
  // The Action's `working-directory` is a choice; a terminal just happens to be somewhere.
  const files = here.length > 0 || front === 'action' ? here : usualSourcesIn(root, root, reader)
  if (files.length > 0) return files.map(file => confined(root, file))
  throw new Refusal({
    code: 'no-match',
    message: `no configuration found: there is no ${SINGLE}, no ${SEVERAL}, and no ${MANIFEST} with "version: '1'" and either "workflows" or "from"`,
    hint:
      front === 'action'
        ? `check the repository out first, with actions/checkout, or name the file with ${optionName(front, 'conf')}`
        : `to follow a library, write a manifest: ${manualPage('recipes.md#start-a-new-repository')}. With no library, start with ${COMMAND} init. To use a file in another place, name it with ${optionName(front, 'conf')}`
  })
}

export function findRootSources(
  selection: SourceSelection,
  reader: SourceReader,
  report: Report
): RootSource[] {
  const { cwd, conf, front } = selection
  const root = findRoot(cwd, cwd)
  const patterns = conf.map(text => ({ text }))
  const named = expand(patterns, { root, folder: cwd, reader }, report).map(({ place }) => place)
  const places = uniqueBy(conf.length > 0 ? named : defaults(root, selection, reader), ({ real }) => real)

  const overrides = overridesIn(selection)
  if (places.length > 1 && overrides.length > 0)
    throw new Refusal({
      code: 'usage',
      message: `${listOf(overrides)} can only apply to a single configuration, and there are ${places.length}`,
      hint: `pick one of ${listOf(places.map(place => place.path))} with ${optionName(front, 'conf')}`
    })

  uniqueBy(
    places,
    ({ real }) => real.replace(/\.ya?ml$/, ''),
    (repeat, first) => {
      if (conf.length === 0)
        throw new Refusal({
          code: 'output-conflict',
          at: repeat.path,
          message: `this file and ${first.path} would share one lock file`,
          hint: 'merge the two files into one'
        })
    }
  )
  return places.map(place => {
    const file = path.resolve(root, place.path)
    const ownRoot = findRoot(path.dirname(file), cwd)
    return { root: ownRoot, folder: path.dirname(file), configuration: placeIn(ownRoot, file) }
  })
}

/**
 * Warns of a file in the manifest's place that is not read as one, though it names a library or a workflow's header
 * names it. Other programs have a file of that name too, and theirs raises no warning.
 */
export function warnOfPassedOver(
  root: string,
  workflows: readonly SourceFile[],
  reader: SourceReader,
  report: Report
): void {
  for (const name of MANIFEST_NAMES) {
    const file = path.join(root, name)
    const place = reader.has(file) ? silently(() => confined(root, file)) : undefined
    if (!place || isFolder(file) || seemsOurs(place, reader, seemsManifest)) continue
    const isNamed = workflows.some(({ text }) => invocationIn(text)?.conf === name)
    if (!isNamed && !seemsOurs(place, reader, namesLibrary)) continue
    const tree = silently(() => readYaml(reader.read(place), IGNORE_PROBLEMS))?.root
    report({
      code: 'source-passed-over',
      at: (get(tree, 'version') ?? tree)?.span ?? name,
      message: `this file is not read as a manifest, so its workflows are neither generated nor checked`,
      hint: `a manifest needs "version: '1'", and "workflows" or "from"; correct that, or delete the file`
    })
  }
}
