// What git holds of a checkout's files. Where there is no git, or no commit, it holds nothing.
import path from 'node:path'
import { Refusal, silently } from '../core/diagnostics/problem.js'
import type { SourceFile } from '../core/text/source-file.js'
import { decode } from '../core/yaml/decode.js'
import { readSource } from '../workspace/files/read.js'
import { findRoot, relativePath, type Place } from '../workspace/files/repository.js'
import { APART, fieldsOf, tryGit } from './git.js'

async function ask(root: string, ...args: string[]): Promise<Buffer | undefined> {
  const ran = await tryGit(args, { cwd: root, env: APART }).catch((error: unknown) => {
    if (error instanceof Refusal) return undefined
    throw error
  })
  return ran?.isOk ? ran.stdout : undefined
}

export const hasCommit = async (root: string): Promise<boolean> =>
  !!(await ask(root, 'rev-parse', '--verify', '--quiet', 'HEAD'))

/** A file as HEAD or the index has it. For a file in a submodule, that is the submodule's HEAD or index. */
export async function storedBytes(
  { real }: Place,
  where: 'HEAD' | 'index' = 'HEAD'
): Promise<Buffer | undefined> {
  const root = findRoot(path.dirname(real), '')
  const name = `${where === 'HEAD' ? 'HEAD' : ''}:./${relativePath(root, real)}`
  return root ? ask(root, 'cat-file', 'blob', name) : undefined
}

export async function storedFile(place: Place, where?: 'HEAD' | 'index'): Promise<SourceFile | undefined> {
  const bytes = await storedBytes(place, where)
  return bytes && silently(() => decode(place.path, bytes))
}

/** Whether a file has the text that HEAD has for it, whatever line endings the checkout gave it. */
export async function isCommitted(place: Place): Promise<boolean> {
  const committed = await storedFile(place)
  return !!committed && committed.text === silently(() => readSource(place))?.text
}

/** The YAML files of a checkout that hold some text, untracked ones included. Paths are from its root. */
export async function yamlFilesWith(root: string, text: string): Promise<string[]> {
  const grep = ['grep', '-lzF', '--untracked', '-e', text, '--', '*.yml', '*.yaml']
  return fieldsOf((await ask(root, ...grep)) ?? Buffer.of())
}
