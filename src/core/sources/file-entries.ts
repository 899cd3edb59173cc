import type { Problem, Report } from '../diagnostics/problem.js'
import { quote, segmentsOf } from '../text/text.js'
import { WORKFLOWS } from '../workflow/root.js'
import { entriesOf, nameOf, textOf, type Entry, type Node, type Scalar } from '../yaml/tree.js'

/** An entry of `files`. Both paths have "/" between their names, and none at either end. */
export interface FileEntry {
  readonly key: Scalar
  /** From the repository root. */
  readonly destination: string
  readonly value: Scalar
  /** From the library's folder. */
  readonly source: string
}

/** What a manifest and its presets ask to have copied. */
export interface FileEntries {
  readonly entries: readonly FileEntry[]
  /** The opt-outs that name no entry. Each may still name a file or a folder inside one. */
  readonly exclusions: readonly Entry[]
}

export const NO_FILE_ENTRIES: FileEntries = { entries: [], exclusions: [] }

export const normalPath = (typed: string): string => segmentsOf(typed).join('/')

/** Whether a value that holds an anchor is meant as `files`: a map from paths to paths, with no glob. */
export const hasShapeOfFiles = (node: Node): boolean =>
  entriesOf(node).some(member => /[./]|^[A-Z]+$/.test(nameOf(member))) &&
  entriesOf(node).every(({ value }) => value.kind === 'scalar' && !/[*\s]/.test(textOf(value)))

/** A name as Windows and macOS may take it. They ignore case, and last dots, streams or invisible characters too. */
const asOpened = (name: string): string =>
  name
    .replace(/[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g, '')
    .replace(/:.*/s, '')
    .replace(/[. ]+$/, '')
    .toLowerCase()

/** Whether a path, as it was typed, may lead out of the folder that it is relative to. */
export const leavesFolder = (typed: string): boolean =>
  /^([/\\]|[a-z]:)/i.test(typed) || segmentsOf(typed).includes('..')

/** Why no copy can have this path from the repository root, if none can. It holds for a path in the lock too. */
export function destinationFault(typed: string): string | undefined {
  const names = segmentsOf(typed)
  const opened = names.map(asOpened)
  if (leavesFolder(typed)) return 'it is not a path inside the repository'
  if (opened.some(name => /^(\.git|git~\d+)$/.test(name))) return 'it is inside .git'
  if (/^(\.github|github~\d+)\/(workflows|workfl~\d+)(\/|$)/.test(opened.join('/')))
    return `it is in ${WORKFLOWS}, where only "workflows" puts files`
  // eslint-disable-next-line no-control-regex -- no system takes these in a file's name
  return names.some(name => /[\0-\x1f\x7f:*?"<>|]|[. ]$/.test(name))
    ? 'that file name is not valid on every operating system'
    : undefined
}

export const unsafeDestination = (destination: string, fault: string, at: Problem['at']): Problem => ({
  code: 'unsafe-path',
  at,
  message: `no file can be copied to ${quote(destination)}: ${fault}`,
  hint: 'choose another path, relative to the repository root'
})

export function readFileEntry({ key, value }: Entry, report: Report): FileEntry[] {
  if (value.kind !== 'scalar') return []
  const [destination, source] = [textOf(key), textOf(value)]
  const fault = destinationFault(destination)
  if (fault !== undefined) report(unsafeDestination(destination, fault, key.span))
  else if (leavesFolder(source) || normalPath(source) === '')
    report({
      code: 'unsafe-path',
      at: value.span,
      message: `${quote(source)} is not a file or a folder inside the library`,
      hint: 'write the path relative to the folder that "from" names'
    })
  else return [{ key, value, destination: normalPath(destination), source: normalPath(source) }]
  return []
}

export const doubledDestination = (destination: string, repeat: Scalar, first: Scalar): Problem => ({
  code: 'output-conflict',
  at: repeat.span,
  message: `two entries of "files" copy a file to ${quote(destination)}`,
  related: [{ at: first.span, message: 'the other entry is here' }],
  hint: 'keep one of the two entries; to leave a file out of a folder, give its path the value null'
})
