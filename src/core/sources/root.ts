import { collect, IGNORE_PROBLEMS, noting, type Problem, type Report } from '../diagnostics/problem.js'
import { nearest } from '../diagnostics/suggest.js'
import { groupBy } from '../text/collections.js'
import type { SourceFile } from '../text/source-file.js'
import { listOf, quote } from '../text/text.js'
import type { Budget } from '../yaml/budget.js'
import { readYaml } from '../yaml/read.js'
import {
  asText,
  entriesOf,
  find,
  get,
  isNull,
  mapping,
  nameOf,
  type Entry,
  type Mapping,
  type Node,
  type Scalar
} from '../yaml/tree.js'
import { actionEntryFault } from './action-entries.js'
import { hasShapeOfChanges } from './everywhere.js'
import { hasShapeOfFiles } from './file-entries.js'
import { readFragments } from './fragments.js'
import { mentionsRepository, withRepositoryName } from './repository-name.js'
import { checkShape } from './shape.js'
import { ROOT_KEYS, type Kind } from './validators.js'

const HOMES: readonly [Kind, string][] = [
  ['configuration', 'the configuration'],
  ['package', 'a package'],
  ['project', 'the project file']
]

/** Files of the first release may hold anchors under these names, and under near misses of them. */
const LATER_KEYS = ['extends', 'with', 'fragments', 'actions', 'job_ids', 'jobs']

/** Any file of the first two releases may hold anchors under these names, and under near misses of them. */
const NEWEST_KEYS = ['repository', 'everywhere', 'files']

/** What to do with a key that is surely a mistake, even if it holds an anchor. */
function remedy(name: string, kind: Kind, ignored: readonly string[] = []): string | undefined {
  if (kind !== 'manifest' && ['everywhere', 'files'].includes(name) && !ignored.includes(name))
    return `${quote(name)} belongs at the root of a manifest or a preset`
  const keysOf = (one: Kind): string[] => ROOT_KEYS[one].filter(key => !ignored.includes(key))
  const homes = HOMES.filter(([other]) => keysOf(other).includes(name)).map(([, home]) => home)
  if (homes.length > 0)
    return `${quote(name)} belongs in ${kind === 'manifest' ? 'an entry of "workflows"' : listOf(homes, 'or')}`
  const near = nearest(name, keysOf(kind))
  return near === undefined ? undefined : `did you mean ${quote(near)}?`
}

function unknownKey(member: Entry, kind: Kind, label: string): Problem {
  const name = nameOf(member)
  const later = kind === 'configuration' ? '; if GitHub does know it, lower "unknown-key" under "rules"' : ''
  return {
    code: 'unknown-source-key',
    at: member.key.span,
    message: `unknown key ${quote(name)} in ${label}`,
    hint:
      remedy(name, kind) ??
      (name === 'workflows' && label.startsWith('the base')
        ? 'this file looks like a preset; name it with "extends" at the root of the manifest'
        : undefined) ??
      `the keys here are ${listOf(ROOT_KEYS[kind], 'and', 40)}; start a key of your own with "x-"${later}`
  }
}

/** Whether one of the later keys is used as ours, and not only for its anchors. */
function hasOurShape(member: Entry, root: Mapping, kind: Kind, reading: ReadOptions): boolean {
  const [name, { value }] = [nameOf(member), member]
  const isPath = (node: Node | undefined): boolean => /\.ya?ml(@|$)/.test(asText(node) ?? '')
  if (name === 'jobs') return true
  if (name === 'repository') return value === reading.repository
  if (name === 'files') return (reading.isPreset === true || !!find(root, 'from')) && hasShapeOfFiles(value)
  if (name === 'everywhere') return hasShapeOfChanges(value)
  if (name === 'extends' || name === 'with') return isPath(get(root, 'extends'))
  if (name === 'actions')
    return value.kind === 'mapping' && value.entries.every(one => !actionEntryFault(one))
  const faults = checkShape(name === 'job_ids' ? 'settings' : kind, mapping([member]), IGNORE_PROBLEMS)
  return (
    !faults.some(at => at.startsWith(`/${name}`)) &&
    collect(report => readFragments(name === 'fragments' ? value : undefined, report)).problems.length === 0
  )
}

/** A source file's root, sorted by what becomes of each key. */
export interface Root {
  /** The unknown keys that are passed over for the anchors in them. */
  readonly anchorHolders: readonly Entry[]
  /** The unknown keys that `rules` lets through. */
  readonly laterKeys: readonly Entry[]
  /** The other unknown keys, which have been reported. */
  readonly mistakes: readonly Entry[]
  /** The known keys only. A value may have the wrong shape. */
  readonly keys: Mapping
  /** False when a mistake may hide jobs, or files that have some. */
  readonly isWhole: boolean
}

const LEADS_TO_JOBS = /^\/(hooks(\/[^/]*)?$|jobs$|packages|project|extends|fragments)/

const mayHideJobs = (member: Entry): boolean =>
  nearest(nameOf(member), ['hooks', 'jobs', 'packages', 'project', 'extends']) !== undefined ||
  entriesOf(member.value).some(({ value }) => value.kind === 'mapping')

/** How to come by a file's content. */
export interface ReadOptions {
  readonly budget?: Budget
  /** Stands for the file's content, with places in that file. */
  readonly tree?: Node
  /** What messages call it. */
  readonly label?: string
  /** Lets unknown keys through, as a file above has lowered `unknown-key`. */
  readonly isLenient?: boolean
  /** The name that `$[[ repository ]]` reads. */
  readonly repository?: Scalar
  /** Set for a manifest that the library keeps. */
  readonly isPreset?: boolean
}

export const lowersUnknownKeys = (keys: Node | undefined): boolean =>
  ['warning', 'off'].includes(asText(get(keys, 'rules', 'unknown-key')) ?? '')

/** Sorts a source file's root keys, and leaves their shapes unchecked. Gives nothing when it has none to offer. */
export function sortRoot(
  kind: Kind,
  file: SourceFile,
  report: Report,
  reading: ReadOptions = {}
): Root | undefined {
  const { tree, budget, repository, label = `the ${kind} file` } = reading
  const { problems, note } = noting(report)
  const document = tree ? { root: tree, anchorHolders: new Set<string>() } : readYaml(file, note, budget)
  if (!document) return undefined
  const written =
    document.root && !isNull(document.root) ? document.root : mapping([], document.root?.span ?? file.span(0))
  if (written.kind !== 'mapping') {
    checkShape(kind, written, report, label)
    return undefined
  }

  const root = repository && mentionsRepository(file) ? withRepositoryName(written, repository) : written
  const isLenient = kind === 'configuration' && (reading.isLenient === true || lowersUnknownKeys(root))
  // A project of the first release needs no "hooks".
  const mayBeOld =
    !!(find(root, 'stages') ?? find(root, 'hooks')) || (kind === 'project' && !find(root, 'jobs'))
  const groups = groupBy(root.entries, member => {
    const name = nameOf(member)
    const holdsAnchor = document.anchorHolders.has(name)
    const ignored = holdsAnchor
      ? [...NEWEST_KEYS, ...(mayBeOld ? LATER_KEYS : kind === 'manifest' ? ['extends'] : [])]
      : []
    if (ROOT_KEYS[kind].includes(name))
      return !ignored.includes(name) || hasOurShape(member, root, kind, reading) ? 'known' : 'anchors'
    if (name.startsWith('x-') || name.startsWith('.')) return 'own'
    if (remedy(name, kind, ignored) !== undefined) return 'mistake'
    return holdsAnchor ? 'anchors' : isLenient ? 'later' : 'mistake'
  })
  const mistakes: readonly Entry[] = groups.get('mistake') ?? []
  for (const member of mistakes) report(unknownKey(member, kind, label))
  return {
    keys: { ...root, entries: groups.get('known') ?? [] },
    isWhole: !problems.some(({ code }) => code === 'duplicate-key') && !mistakes.some(mayHideJobs),
    anchorHolders: groups.get('anchors') ?? [],
    laterKeys: groups.get('later') ?? [],
    mistakes
  }
}

export function withShapeChecked(kind: Kind, root: Root, report: Report, label?: string): Root {
  const { keys, mistakes, isWhole } = root
  const faults = checkShape(kind, { ...keys, entries: [...keys.entries, ...mistakes] }, report, label)
  return { ...root, isWhole: isWhole && !faults.some(at => LEADS_TO_JOBS.test(at)) }
}

/** Reads a source file of one kind as far as its root keys. */
export function readRoot(
  kind: Kind,
  file: SourceFile,
  report: Report,
  reading?: ReadOptions
): Root | undefined {
  const root = sortRoot(kind, file, report, reading)
  return root && withShapeChecked(kind, root, report, reading?.label)
}
