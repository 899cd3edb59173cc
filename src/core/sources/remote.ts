import { Refusal, silently } from '../diagnostics/problem.js'
import { isRefName } from '../text/ref-name.js'
import type { Span } from '../text/source-file.js'
import { quote, segmentsOf } from '../text/text.js'

/** A tag, a branch or a commit of a repository. */
export interface Revision {
  /** `<owner>/<repo>` */
  readonly repository: string
  readonly ref: string
}

export interface RemotePackage extends Revision {
  readonly path: string
}

/** Its file, at whichever ref. */
export const remoteFile = ({ repository, path }: RemotePackage): string => `${repository}/${path}`

export const remoteText = (remote: RemotePackage): string => `${remoteFile(remote)}@${remote.ref}`

/** GitHub ignores the case of owners and repositories. */
export const revisionKey = ({ repository, ref }: Revision): string => `${repository.toLowerCase()}@${ref}`

const REMOTE = /^([^./\\!][^/]*\/[^/]+)\/(.*[^/])@(.+)$/s

export const looksRemote = (text: string): boolean => REMOTE.test(text)

/** What is wrong with it, if anything. It goes into git's arguments and into an address. */
export function revisionFault({ repository, ref }: Revision): string | undefined {
  if (!/^\w[\w-]*\/(?!\.\.?$|\.git$)[\w.-]+$/i.test(repository))
    return `${quote(repository)} is not a valid <owner>/<repo>`
  return isRefName(ref) ? undefined : `${quote(ref)} is not a valid tag, branch or commit`
}

/** The path becomes that of a copy, on any system. Windows drops a last dot or space, and has short names. */
const isUnsafeSegment = (segment: string): boolean =>
  // eslint-disable-next-line no-control-regex
  /^$|[\0-\x1f\x7f\\:"<>|]|[. ]$|^\.git(attributes|ignore|modules)?$|^git~\d/i.test(segment)

/** What is wrong with a path inside another repository, if anything. */
export function pathFault(path: string): string | undefined {
  if (/[*?{]/.test(path)) return 'a remote path cannot be a glob'
  return path.split('/').some(isUnsafeSegment)
    ? `${quote(path)} is not a plain path inside the repository`
    : undefined
}

/** Git would obey a file with one of these names in the vendor folder, so `files` vendors it under another. */
export const withInertName = (path: string): string =>
  path.replace(/(^|\/)\.git(attributes|ignore|modules)$/i, '$&.vendored')

/** The same for a file that `files` copies. */
export const copiedPathFault = (path: string): string | undefined => pathFault(withInertName(path))

/** A path that is relative to a folder of another repository. It cannot leave that repository. */
export function remoteWithin(
  { repository, ref }: Revision,
  folder: string,
  typed: string,
  at: Span
): RemotePackage {
  const names = folder.split('/').filter(Boolean)
  let isOutside = /^[/\\]/.test(typed)
  for (const name of segmentsOf(typed))
    if (name !== '..') names.push(name)
    else isOutside ||= names.pop() === undefined
  const path = names.join('/')
  const fault = isOutside
    ? 'it leads out of that repository'
    : typed.startsWith('!')
      ? 'a remote path cannot be excluded'
      : pathFault(path)
  // The lock has it as one text.
  const remote = { repository, path, ref }
  if (fault === undefined && silently(() => parseRemote(remoteText(remote)))?.path === path) return remote
  throw new Refusal({
    code: isOutside ? 'unsafe-path' : 'invalid-remote',
    at,
    message: `${quote(typed)} names no file of ${repository}: ${fault ?? 'the path cannot be told apart from the ref'}`,
    hint: 'name each file in full, and write a file of another repository as <owner>/<repo>/<path>@<ref>'
  })
}

/** Reads `<owner>/<repo>/<path>@<ref>`. Gives nothing for a local path, and refuses a malformed one. */
export function parseRemote(text: string, at?: Span, faultOfPath = pathFault): RemotePackage | undefined {
  // Both a path and a tag may have an "@", but the path ends with its extension.
  const [, repository, path, ref] =
    /^([^./\\!][^/]*\/[^/]+)\/(.*?\.ya?ml)@(.+)$/s.exec(text) ?? REMOTE.exec(text) ?? []
  if (!repository || !path || !ref) return undefined
  const fault = revisionFault({ repository, ref }) ?? faultOfPath(path)
  if (fault === undefined) return { repository, path, ref }
  throw new Refusal({
    code: 'invalid-remote',
    at,
    message: `${quote(text)} is not a valid remote package: ${fault}`,
    hint: 'write <owner>/<repo>/<path>@<ref>, or start a local path with "./"'
  })
}
