import { noting, Refusal, silently, type Problem } from '../diagnostics/problem.js'
import { COMMAND } from '../text/product.js'
import type { SourceFile } from '../text/source-file.js'
import { byCodePoint, quote } from '../text/text.js'
import { readYaml } from '../yaml/read.js'
import {
  asText,
  entriesOf,
  entry,
  get,
  isTrue,
  mapping,
  nameOf,
  scalar,
  sequence,
  textOf,
  textsOf,
  type Entry,
  type Mapping,
  type Node,
  type Scalar
} from '../yaml/tree.js'
import { Writer } from '../yaml/writer.js'
import { destinationFault, normalPath } from './file-entries.js'
import { copiedPathFault, parseRemote, remoteText, type RemotePackage } from './remote.js'

const VERSION = 1
/** In a SHA-1 and in a SHA-256 repository. */
const COMMIT_LENGTHS = [40, 64]
const HEADER = `# Written by ${COMMAND} update. Commit this file, and do not edit it.`

export interface LockedFile extends RemotePackage {
  readonly commit: string
  /** Of the file's text as UTF-8, with `\n` line endings and no byte-order mark. */
  readonly sha256: string
  /** Set for a file that `files` copies, and that has the run bit. Not every checkout keeps that on the vendored file. */
  readonly isExecutable?: boolean
}

export interface Lock {
  readonly packages: readonly LockedFile[]
  /** Commits, by `revisionKey`. */
  readonly pins: ReadonlyMap<string, string>
  /** The library's folders that `files` names. All the files in them are among `packages`. */
  readonly folders: readonly string[]
  /** The copies that are ours, by their paths from the repository root, with the hash of what we wrote. */
  readonly files: ReadonlyMap<string, string>
}

export const EMPTY_LOCK: Lock = { packages: [], pins: new Map(), folders: [], files: new Map() }

export const isEmptyLock = ({ packages, pins, files }: Lock): boolean =>
  packages.length + pins.size + files.size === 0

/** Other programs have lock files too. */
export const isOurLock = ({ text }: SourceFile): boolean =>
  text.includes(HEADER) || /^packages:[^]*^pins:/m.test(text) || text.trim() === ''

export function renderLock({ packages, pins, folders, files }: Lock): string {
  const hash = (text: string): Scalar => ({ ...scalar(text), style: 'double' })
  const section = (entries: Entry[]): Mapping =>
    mapping(entries.sort((a, b) => byCodePoint(nameOf(a), nameOf(b))))
  const writer = new Writer(Infinity)
  writer.comments([HEADER], '')
  for (const member of [
    entry('version', scalar(VERSION)),
    entry(
      'packages',
      section(
        packages.map(one =>
          entry(
            remoteText(one),
            mapping([
              entry('commit', hash(one.commit)),
              entry('sha256', hash(one.sha256)),
              ...(one.isExecutable ? [entry('executable', scalar(true))] : [])
            ])
          )
        )
      )
    ),
    entry('pins', section([...pins].map(([key, commit]) => entry(key, hash(commit))))),
    ...(folders.length > 0
      ? [entry('folders', sequence(folders.toSorted(byCodePoint).map(one => scalar(one))))]
      : []),
    ...(files.size > 0
      ? [entry('files', section([...files].map(([path, sha256]) => entry(path, hash(sha256)))))]
      : [])
  ])
    writer.entry(member, '')
  return writer.toString()
}

const broken = (
  at: Problem['at'],
  fault: string,
  hint = `delete the lock, and run ${COMMAND} update`
): Refusal => new Refusal({ code: 'invalid-lock', at, message: `the lock cannot be read: ${fault}`, hint })

/** Only a later release can read such a lock, or rewrite it without loss. */
export function refuseLaterLock({ path, text }: SourceFile): void {
  const version = Number(/^version: *(\d+)/m.exec(text)?.[1])
  if (version > VERSION)
    throw broken(
      path,
      `it has format version ${version}, and this release knows ${VERSION}`,
      `use a later release of ${COMMAND}`
    )
}

/** Refuses a lock that is broken in any way: `update` writes a new one. */
export function readLock(file: SourceFile): Lock {
  refuseLaterLock(file)
  const { problems, note } = noting()
  const root = readYaml(file, note)?.root
  if (problems[0]) throw broken(problems[0].at, problems[0].message)
  if (asText(get(root, 'version')) !== String(VERSION))
    throw broken(file.path, `it has no "version: ${VERSION}"`)

  const hash = (node: Node | undefined, lengths: readonly number[], { key }: Entry): string => {
    const text = asText(node) ?? ''
    if (lengths.includes(text.length) && /^[0-9a-f]+$/.test(text)) return text
    throw broken((node ?? key).span, `${quote(textOf(key))} lacks a hash of ${lengths.join(' or ')} digits`)
  }
  const packages = entriesOf(get(root, 'packages')).map(member => {
    const remote = silently(() => parseRemote(nameOf(member), undefined, copiedPathFault))
    if (!remote) throw broken(member.key.span, `${quote(nameOf(member))} is not a remote package`)
    return {
      ...remote,
      commit: hash(get(member.value, 'commit'), COMMIT_LENGTHS, member),
      sha256: hash(get(member.value, 'sha256'), [64], member),
      isExecutable: isTrue(get(member.value, 'executable'))
    }
  })
  const files = entriesOf(get(root, 'files')).map(member => {
    const fault = destinationFault(nameOf(member))
    if (fault !== undefined)
      throw broken(member.key.span, `${quote(nameOf(member))} cannot be a copy: ${fault}`)
    return [normalPath(nameOf(member)), hash(member.value, [64], member)] as const
  })
  return {
    packages,
    folders: textsOf(get(root, 'folders')),
    files: new Map(files),
    pins: new Map(
      entriesOf(get(root, 'pins')).map(member => [nameOf(member), hash(member.value, COMMIT_LENGTHS, member)])
    )
  }
}
