import type { RemotePackage, Revision } from '../../core/sources/remote.js'
import type { SourceFile } from '../../core/text/source-file.js'

/** What the server has now. Each gives nothing for what is not fetched yet, and refuses what cannot be. */
interface Upstream {
  readonly packageOf: (
    remote: RemotePackage
  ) => { readonly commit: string; readonly bytes: Buffer } | undefined
  readonly commitOf: (revision: Revision) => string | undefined
}

/** What a front asks for. Paths are relative to `cwd`. */
export interface Request {
  /** Which front asks, so that messages can name its flags or its inputs. */
  readonly front: 'cli' | 'action'
  readonly cwd: string
  readonly conf: readonly string[]
  readonly pkg: readonly string[]
  readonly project?: string
  readonly output?: string
  readonly strict: boolean
  readonly force?: boolean
  /** Writing also deletes the generated workflows that nothing gives any more. */
  readonly prune?: boolean
  /** The address of GitHub, with no "/" at its end. */
  readonly server: string
  /** Set during `update`, and then used in place of the locks and the copies. */
  readonly upstream?: Upstream
  /** Gives the text that takes the place of a remote file, if any does. No pin is then missed. */
  readonly standIn?: (remote: RemotePackage) => SourceFile | undefined
  /** The files that this run has read, by their real paths. Each is read and parsed once. */
  readonly shelf: Map<string, SourceFile>
  /** Told of each file and folder just before it is looked at, whether or not it exists. */
  readonly onAccess?: (path: string) => void
}

export const optionName = ({ front }: Request, name: string): string =>
  front === 'cli' ? `--${name}` : `the "${name}" input`

/** The flags or inputs in use that take the place of a configuration's keys. */
export const overridesIn = (request: Request): string[] =>
  (['pkg', 'project', 'output'] as const)
    .filter(name => request[name]?.length)
    .map(name => optionName(request, name))

/** How this front turns a switch on. */
export const switchName = ({ front }: Request, name: string): string =>
  front === 'cli' ? `--${name}` : `${name}: true`

export const serverOf = (env: Readonly<Record<string, string | undefined>>): string =>
  (env.GITHUB_SERVER_URL || 'https://github.com').replace(/\/+$/, '')
