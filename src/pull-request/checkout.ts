import { compareExisting } from '../core/compare/existing.js'
import { Refusal } from '../core/diagnostics/problem.js'
import { git, tryGit } from '../remote/git.js'
import type { Built } from '../workspace/build.js'
import { usage } from '../workspace/failure.js'
import { leaves, relativePath, type Place } from '../workspace/repository.js'

export interface Head {
  readonly commit: string
  readonly tree: string
  /** Absent when HEAD is detached. */
  readonly branch?: string
}

export async function readHead(root: string): Promise<Head> {
  const { isOk, stdout, stderr } = await tryGit(
    ['rev-parse', 'HEAD', 'HEAD^{tree}', '--symbolic-full-name', 'HEAD'],
    { cwd: root }
  )
  const [commit, tree, ref = ''] = stdout.toString().split('\n')
  if (isOk && commit && tree) return { commit, tree, branch: /^refs\/heads\/(.+)/.exec(ref)?.[1] }
  throw new Refusal({
    code: 'git',
    message: `a pull request starts from the checked-out commit, and git finds none: ${stderr.split('\n')[0] ?? ''}`,
    hint: 'check the repository out with actions/checkout, on a runner that has git'
  })
}

/** A file's path for git: from the root, with links followed. Nothing if it is outside. */
export function gitPath(root: string, { real }: Place): string | undefined {
  const relative = relativePath(root, real)
  return leaves(relative) ? undefined : relative
}

/** A workflow beside its committed file, whatever an earlier step did to the work tree. */
export async function againstHead(built: Built): Promise<Built> {
  const { layout, output } = built
  const file = gitPath(layout.root, output)
  if (file === undefined)
    throw usage(
      `the output ${output.path} is outside the repository, so no pull request can hold it`,
      'write it under .github/workflows'
    )
  const isThere =
    (await git(['--literal-pathspecs', 'ls-tree', 'HEAD', '--', file], { cwd: layout.root })).length > 0
  const bytes = isThere ? await git(['cat-file', 'blob', `HEAD:${file}`], { cwd: layout.root }) : undefined
  return { ...built, existing: compareExisting(output.path, bytes, built) }
}
