import { conditionOf, maySkip } from '../expressions/condition.js'
import { addsTo } from '../text/collections.js'
import { segmentsOf } from '../text/text.js'
import { asText, entriesOf, find, get, lookUp, type Mapping, type Node } from '../yaml/tree.js'
import { isLocalUse, useIn } from './uses.js'

/** What stands at a path of the repository. It is `unknown` where that cannot be told, and nothing is said of it. */
export type LocalFile =
  | { readonly state: 'found'; readonly path: string; readonly root: Mapping }
  | { readonly state: 'missing'; readonly path: string; readonly neighbours: readonly string[] }
  | { readonly state: 'unreadable'; readonly path: string; readonly fault: string }
  | { readonly state: 'unknown' }

/** The repository's other files. Paths are from its root. */
export interface LocalFiles {
  /** One that this run generates is as its sources give it. */
  readonly workflow: (path: string) => LocalFile
  /** The `action.yml` of a folder. */
  readonly action: (folder: string) => LocalFile
  readonly isFolder: (path: string) => boolean
  /** The names of a folder's files and folders; none if it is not there. */
  readonly namesIn: (folder: string) => readonly string[]
}

export const UNKNOWN_FILE: LocalFile = { state: 'unknown' }

export const NO_FILES: LocalFiles = {
  workflow: () => UNKNOWN_FILE,
  action: () => UNKNOWN_FILE,
  isFolder: () => false,
  namesIn: () => []
}

/** The path that a job or a step uses in this same repository, if it does. */
function localPathIn(holder: Node): string | undefined {
  const text = asText(get(holder, 'uses')) ?? ''
  if (!isLocalUse(text) || text.includes('${{') || /^\$.*@/.test(text)) return undefined
  return segmentsOf(text.slice(2)).join('/')
}

export function calledBy(job: Node, files: LocalFiles): LocalFile {
  const path = localPathIn(job)
  return path && /^\.github\/workflows\/[^/@]+\.ya?ml$/.test(path) ? files.workflow(path) : UNKNOWN_FILE
}

/** `./` is the workspace, where an earlier step may have put anything. */
function mayBePutThere(path: string, earlier: Node, isMissing: boolean): boolean {
  const inputs = get(earlier, 'with')
  if (useIn(earlier)?.name.toLowerCase() === 'actions/checkout') {
    const folder = asText(lookUp(inputs, 'path')?.value)?.replace(/^\.(\/|$)|\/$/g, '')
    return folder
      ? folder.includes('${{') || `${path}/`.startsWith(`${folder}/`)
      : lookUp(inputs, 'repository') !== undefined || (isMissing && lookUp(inputs, 'ref') !== undefined)
  }
  const [top = '', second = ''] = path.split('/')
  const word = top === '.github' ? `${top}/${second}` : top
  return (
    isMissing &&
    [get(earlier, 'run'), ...entriesOf(inputs).map(({ value }) => value)].some(node =>
      asText(node)?.includes(word)
    )
  )
}

/** The local action of one of a job's steps. */
export function actionUsedBy(step: Node, steps: readonly Node[], files: LocalFiles): LocalFile {
  const path = localPathIn(step)
  if (path === undefined) return UNKNOWN_FILE
  const file = files.action(path)
  const earlier = asText(get(step, 'uses'))?.startsWith('$') ? [] : steps.slice(0, steps.indexOf(step))
  return earlier.some(other => mayBePutThere(path, other, file.state === 'missing')) ? UNKNOWN_FILE : file
}

/** Whether a job inside a called workflow can be skipped, which can skip the jobs that need the call. */
export type InnerSkips = 'never' | 'maybe' | 'unseen' | 'file-missing'

const RANKS: readonly InnerSkips[] = ['maybe', 'unseen', 'file-missing', 'never']

export function innerSkipsOf(job: Node, files: LocalFiles, seen = new Set<string>()): InnerSkips {
  if (!find(job, 'uses')) return 'never'
  const file = calledBy(job, files)
  if (file.state !== 'found') return file.state === 'missing' ? 'file-missing' : 'unseen'
  if (!addsTo(seen, file.path)) return 'never'
  const inner = entriesOf(get(file.root, 'jobs')).map(({ value }) =>
    maySkip(conditionOf(value)) ? 'maybe' : innerSkipsOf(value, files, seen)
  )
  return RANKS.find(rank => inner.includes(rank)) ?? 'unseen'
}

/** False only for a local workflow whose conditions read nothing that a caller gives. */
export function maySkipByInputs(job: Node, files: LocalFiles): boolean {
  const file = calledBy(job, files)
  return (
    file.state !== 'found' ||
    entriesOf(get(file.root, 'jobs')).some(
      ({ value }) => find(value, 'uses') ?? /\b(inputs|needs)\b/i.test(conditionOf(value)?.expression ?? '')
    )
  )
}
