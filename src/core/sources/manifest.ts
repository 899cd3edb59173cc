import { attempt, isFatal, noting, Refusal, type Report } from '../diagnostics/problem.js'
import { suggest } from '../diagnostics/suggest.js'
import { MAX_WORKFLOWS } from '../text/limits.js'
import type { SourceFile } from '../text/source-file.js'
import { quote, segmentsOf } from '../text/text.js'
import { isWorkflowName, WORKFLOWS } from '../workflow/root.js'
import {
  entriesOf,
  find,
  get,
  nameOf,
  pick,
  textOf,
  type Entry,
  type Mapping,
  type Node,
  type Scalar
} from '../yaml/tree.js'
import type { Configuration } from './configuration.js'
import { readFragments, type Fragment } from './fragments.js'
import { warnOfUnusedValues } from './inputs.js'
import { asPath } from './layer.js'
import { pathFault, revisionFault, type Revision } from './remote.js'
import { readRoot } from './root.js'
import { ROOT_KEYS } from './validators.js'

/** Where the bare paths of a manifest lead. `folder` has no "/" at either end, and is empty for a repository's root. */
export interface Library {
  readonly at: Scalar
  /** Absent when it is in this repository. */
  readonly revision: Revision | undefined
  readonly folder: string
}

/** One file that gives all of a repository's workflows. */
export interface Manifest {
  readonly file: SourceFile
  readonly library: Library | undefined
  /** Its root `with`. */
  readonly given: readonly Entry[]
  readonly fragments: readonly Fragment[]
  /** What holds for every workflow that does not say otherwise. */
  readonly settings: Mapping
  /** By their file names. */
  readonly workflows: readonly Entry[]
}

/** In a file with `stages`, any key may be there for its anchors. */
export const isManifest = (root: Node | undefined): boolean =>
  (find(root, 'workflows') ?? find(root, 'from')) !== undefined &&
  !find(root, 'stages') &&
  (listsWorkflows(get(root, 'workflows')) || !['on', 'extends'].some(key => find(root, key)))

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
  const strays = entriesOf(value).filter(member => ['version', 'output', 'project'].includes(nameOf(member)))
  for (const stray of strays)
    report({
      code: 'unknown-source-key',
      at: stray.key.span,
      message: `an entry of "workflows" takes no ${quote(nameOf(stray))}`,
      hint: 'remove it: the entry is named for its output, and holds its own "jobs"'
    })
  const isHollow = isPlain && !library && !find(value, 'extends') && !find(value, 'on')
  if (isHollow)
    report({
      code: 'invalid-source',
      at: key.span,
      message: `${quote(name)} has no base, and no "on" of its own`,
      hint: 'name the library with "from", or a base with "extends"'
    })
  return isPlain && !isHollow && strays.length === 0
}

/** Gives nothing after an error that all its workflows would suffer from. */
export function readManifest(file: SourceFile, report: Report): Manifest | undefined {
  const { problems, note } = noting(report)
  const keys = readRoot('manifest', file, note)?.keys
  if (!keys) return undefined
  const from = asPath(get(keys, 'from'))
  const library = from && attempt(note, () => parseLibrary(from))
  const fragments = readFragments(get(keys, 'fragments'), note)
  const settings = pick(keys, ROOT_KEYS.settings)
  const workflows = entriesOf(get(keys, 'workflows'))
  if (workflows.length > MAX_WORKFLOWS)
    note({
      code: 'limit',
      at: workflows[MAX_WORKFLOWS]?.key.span,
      message: `more than ${MAX_WORKFLOWS} workflows in one manifest`,
      hint: 'join some, or split the manifest and name each part with "conf"'
    })
  if (problems.some(isFatal)) return undefined
  return {
    file,
    library,
    given: entriesOf(get(keys, 'with')),
    fragments,
    settings,
    workflows: workflows.filter(one => isSoundEntry(one, library, report))
  }
}

/** A root `with` is for the bases that declare its inputs, and there must be one. */
export function checkRootInputs(
  { given }: Manifest,
  configurations: readonly Configuration[],
  report: Report
): void {
  const inputs = configurations.flatMap(({ bases }) => bases.flatMap(base => base.inputs))
  const names = [...new Set(inputs.map(({ name }) => name))]
  warnOfUnusedValues(given, inputs, report)
  for (const { key } of given.filter(member => !names.includes(nameOf(member))))
    report({
      code: 'invalid-input',
      at: key.span,
      message: `no base of these workflows has an input ${quote(textOf(key))}`,
      hint:
        names.length > 0
          ? suggest(textOf(key), names, 'their inputs are')
          : 'they declare none, so remove this'
    })
}
