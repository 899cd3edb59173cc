import fs from 'node:fs'
import path from 'node:path'
import { Refusal } from '../core/diagnostics/problem.js'
import { fieldsOf, git, inTemporaryFolder, tryGit, type GitOptions } from '../git/git.js'
import { findRoot, relativePath } from '../workspace/files/repository.js'

/** How one path differs from HEAD. */
export interface Edit {
  readonly path: string
  readonly mode: '100644' | '100755' | '120000' | '160000'
  /** Git's hashes; absent where there is no file. */
  readonly before?: string
  readonly after?: string
  /** Absent from a removal and a submodule. */
  readonly content?: Buffer
}

/** What a pull request may hold. Paths are from the root. */
export interface Scope {
  readonly root: string
  /** Taken even if git ignores them. */
  readonly generated: readonly string[]
  readonly sources: readonly string[]
}

interface Committable extends Scope {
  /** Git pathspecs, relative to `cwd`. */
  readonly addPaths: readonly string[]
  readonly cwd: string
}

const nulSeparated = (paths: Iterable<string>): string => [...paths].map(file => `${file}\0`).join('')

/** The sources that git would track. One in a submodule stands for that submodule's commit. */
export async function trackable({ root, sources }: Scope, options: GitOptions): Promise<string[]> {
  const holderOf = (file: string): string =>
    relativePath(root, findRoot(path.dirname(path.join(root, file)), root))
  const holders = new Set(sources.map(holderOf).filter(Boolean))
  const submodules =
    holders.size > 0
      ? fieldsOf(await git(['--literal-pathspecs', 'ls-files', '-z', '--', ...holders], options))
      : []
  const own = sources.filter(file => holderOf(file) === '')
  // "./" keeps a leading ":" from being read as pathspec magic.
  const { stdout } = await tryGit(['check-ignore', '-z', '--stdin'], {
    ...options,
    input: nulSeparated(own.map(file => `./${file}`))
  })
  const ignored = new Set(fieldsOf(stdout))
  return [...own.filter(file => !ignored.has(`./${file}`)), ...submodules.filter(file => holders.has(file))]
}

async function added({ addPaths, cwd }: Committable): Promise<string[]> {
  if (addPaths.length === 0) return []
  // To git a backslash is an escape, and to a user of Windows it separates folders.
  const pathspecs = addPaths
    .flatMap(spec => [spec, spec.replaceAll('\\', '/')])
    .map(spec => spec.replace(/^!/, ':(exclude)'))
  const listed = await git(
    [
      'ls-files',
      '-z',
      '-t',
      '--full-name',
      '--cached',
      '--others',
      '--exclude-standard',
      '--with-tree=HEAD',
      '--',
      ...pathspecs
    ],
    { cwd }
  )
  // "S" is a file that a sparse checkout left out, not a removed one; "/" ends another repository.
  return fieldsOf(listed).flatMap(line => (line.startsWith('S') || line.endsWith('/') ? [] : line.slice(2)))
}

async function editOf(record: string, file: string, options: GitOptions): Promise<Edit> {
  const [oldMode, newMode, ...hashes] = record.slice(1).split(' ')
  const [before, after] = hashes.map(hash => (/^0+$/.test(hash) ? undefined : hash))
  const mode = (after ? newMode : oldMode) as Edit['mode']
  const content = after && mode !== '160000' ? await git(['cat-file', 'blob', after], options) : undefined
  if (!content?.toString('latin1', 0, 40).startsWith('version https://git-lfs.'))
    return { path: file, mode, before, after, content }
  throw new Refusal({
    code: 'pull-request',
    at: file,
    message: "this file is kept in Git LFS, which GitHub's API cannot write",
    hint: 'leave the file out of "pr-add-paths"'
  })
}

/**
 * What differs from HEAD. Git itself stages it, so that line endings, modes and links come out as a commit
 * of them would; but into an index and an object store of our own, so that the checkout's stay untouched.
 */
export function editsIn(scope: Committable): Promise<Edit[]> {
  return inTemporaryFolder(async folder => {
    const cwd = scope.root
    const objects = path.resolve(
      cwd,
      (await git(['rev-parse', '--git-path', 'objects'], { cwd })).toString().trim()
    )
    fs.mkdirSync(path.join(folder, 'objects/info'), { recursive: true })
    fs.writeFileSync(path.join(folder, 'objects/info/alternates'), `${objects}\n`)
    const options = {
      cwd,
      env: { GIT_INDEX_FILE: path.join(folder, 'index'), GIT_OBJECT_DIRECTORY: path.join(folder, 'objects') }
    }

    await git(['read-tree', 'HEAD'], options)
    const paths = new Set([...scope.generated, ...(await trackable(scope, options)), ...(await added(scope))])
    // We write "\n" whatever the checkout has, which `safecrlf` would refuse.
    await git(
      ['-c', 'core.safecrlf=false', 'update-index', '--add', '--remove', '--replace', '-z', '--stdin'],
      {
        ...options,
        input: nulSeparated(paths)
      }
    )
    const fields = fieldsOf(
      await git(['diff-index', '--cached', '--raw', '--no-abbrev', '--no-renames', '-z', 'HEAD'], options)
    )
    const edits: Edit[] = []
    for (let index = 0; index < fields.length; index += 2)
      edits.push(await editOf(fields[index] ?? '', fields[index + 1] ?? '', options))
    return edits
  })
}
