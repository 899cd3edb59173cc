import path from 'node:path'
import { APART, fieldsOf, git, tryGit } from '../../git/git.js'
import { CommitTree, type TreeEntry } from '../read/commit-tree.js'
import type { WorkingCopy } from '../read/working-copy.js'

/** A setting of git's as text, with each way to write a boolean turned into "true" or "false". Empty if it is not set. */
export async function gitSetting(root: string, name: string): Promise<string> {
  const read = (...flags: string[]): ReturnType<typeof tryGit> =>
    tryGit(['config', ...flags, '--get', name], { cwd: root, env: APART })
  const asBoolean = await read('--bool')
  return (asBoolean.isOk ? asBoolean : await read()).stdout.toString().trim()
}

/** When git turns a file's CRLF into LF as it commits. With `auto`, it does so only for what it takes to be text. */
async function conversionOf(
  { root, clone }: WorkingCopy,
  name: string
): Promise<'always' | 'auto' | 'never'> {
  const folders = name.split('/').map((_, depth, names) => names.slice(0, depth))
  await clone?.bring(folders.map(folder => path.join(root, ...folder, '.gitattributes')))
  // Each attribute comes as three fields: the path, its name and its value.
  const [, , text, , , eol] = fieldsOf(
    await git(['check-attr', '-z', 'text', 'eol', '--', name], { cwd: root, env: APART })
  )
  if (text === 'unset') return 'never'
  if (text === 'auto') return 'auto'
  if (text === 'set' || eol === 'lf' || eol === 'crlf') return 'always'
  return ['true', 'input'].includes(await gitSetting(root, 'core.autocrlf')) ? 'auto' : 'never'
}

/**
 * A file's bytes with the line endings that `git add` would give them. That command is not used, since it would also
 * run the repository's filters.
 * @param old The committed file. Under `auto`, git keeps CRLF in a file that was committed with it.
 */
export async function withCommittedLineEndings(
  copy: WorkingCopy,
  name: string,
  content: Buffer,
  old: TreeEntry | undefined
): Promise<Buffer> {
  if (!content.includes('\r\n')) return content
  const text = content.toString('latin1')
  const conversion = await conversionOf(copy, name)
  if (conversion === 'never') return content
  if (conversion === 'auto') {
    const [committed] = old ? await new CommitTree(copy.root).read([old.hash]) : []
    const seemsBinary = /\0|\r(?!\n)/.test(text)
    if (seemsBinary || committed?.bytes.includes('\r\n')) return content
  }
  return Buffer.from(text.replaceAll('\r\n', '\n'), 'latin1')
}
