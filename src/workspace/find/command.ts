import path from 'node:path'
import { looksRemote, remoteText, type RemotePackage } from '../../core/sources/remote.js'
import { COMMAND } from '../../core/text/product.js'
import { relativePath } from '../files/repository.js'

/** What `generate` must be told to make one workflow. Paths are from the repository root. */
export interface Invocation {
  readonly conf: string
  readonly pkg: readonly (string | RemotePackage)[]
  readonly project?: string
  readonly output?: string
}

const shellWord = (word: string): string =>
  /^[\w./,@%+=:-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`

/** A leading "-" would be taken for a flag, and a leading "!" for an exclusion. */
const asLocal = (file: string): string => (/^[-!]/.test(file) || looksRemote(file) ? `./${file}` : file)

/** The arguments, as typed in a shell in `folder`. */
export function argumentsOf({ conf, pkg, project, output }: Invocation, root: string, folder = root): string {
  const wordOf = (file: string | RemotePackage): string =>
    typeof file === 'string' ? asLocal(relativePath(folder, path.resolve(root, file))) : remoteText(file)
  const flag = (name: string, file: string | RemotePackage | undefined): string[] =>
    file === undefined ? [] : [`--${name}`, shellWord(wordOf(file))]
  return [
    ...flag('conf', conf),
    ...pkg.flatMap(file => flag('pkg', file)),
    ...flag('project', project),
    ...flag('output', output)
  ].join(' ')
}

export const generateCommand = (invocation: Invocation, root: string): string =>
  `${COMMAND} generate ${argumentsOf(invocation, root)}`
