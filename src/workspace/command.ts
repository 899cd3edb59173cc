import path from 'node:path'
import { COMMAND } from '../core/product.js'
import { relativePath } from './repository.js'

/** What `generate` must be told to make one workflow. Paths are from the repository root. */
export interface Invocation {
  readonly conf: string
  readonly pkg: readonly string[]
  readonly project?: string
  readonly output?: string
}

function shellWord(file: string): string {
  // A leading "-" would be taken for a flag, and a leading "!" for an exclusion.
  const word = /^[-!]/.test(file) ? `./${file}` : file
  return /^[\w./,@%+=:-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`
}

/** The arguments, as typed in a shell in `folder`. */
export function argumentsOf({ conf, pkg, project, output }: Invocation, root: string, folder = root): string {
  const flag = (name: string, file: string | undefined): string[] =>
    file === undefined ? [] : [`--${name}`, shellWord(relativePath(folder, path.resolve(root, file)))]
  return [
    ...flag('conf', conf),
    ...pkg.flatMap(file => flag('pkg', file)),
    ...flag('project', project),
    ...flag('output', output)
  ].join(' ')
}

export const generateCommand = (invocation: Invocation, root: string): string =>
  `${COMMAND} generate ${argumentsOf(invocation, root)}`
