import path from 'node:path'
import { isGenerated } from '../../core/emit/header.js'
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

export const shellWord = (word: string): string =>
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

/** The command in a generated workflow's header, if it has one of ours. */
export function invocationIn(text: string): Invocation | undefined {
  const line = isGenerated(text)
    ? new RegExp(`^# +${COMMAND} generate (--conf .*)$`, 'm').exec(text)?.[1]
    : undefined
  const words = [...(line ?? '').trimEnd().matchAll(/(?:'[^']*'|\\'|[^\s'])+/g)].map(([word]) =>
    word.replace(/'([^']*)'|\\(')/g, '$1$2')
  )
  const valuesOf = (flag: string): string[] =>
    words.filter((_, index) => index % 2 === 1 && words[index - 1] === `--${flag}`)
  const local = (flag: string): string | undefined => valuesOf(flag)[0]?.replace(/^\.\//, '')
  const conf = local('conf')
  return conf === undefined
    ? undefined
    : { conf, pkg: valuesOf('pkg'), project: local('project'), output: local('output') }
}
