import { Refusal, usage } from '../core/diagnostics/problem.js'
import { withSourcePathsOf } from '../core/emit/header.js'
import { quote } from '../core/text/text.js'
import { diffBetween, sourceDiff } from '../report/diff.js'
import { isFolder } from '../workspace/files/disk.js'
import { relativePath } from '../workspace/files/repository.js'
import { LibraryFolder } from '../workspace/operations/library.js'
import { previewOne, type RepositoryState } from '../workspace/operations/preview-one.js'
import type { PlannedWorkflow } from '../workspace/plan/plan.js'
import { detached, type Effects } from './effects.js'
import { findMembers } from './find/members.js'
import { usesIn, visitAll, type OrganizationOptions, type Visit } from './visit.js'

export interface PreviewOptions extends OrganizationOptions {
  /** The library's folder on this machine. */
  readonly folder: string
  readonly strict: boolean
  readonly fix: boolean
  /** Keep the diff of each workflow that would change. */
  readonly hasDiffs: boolean
}

/** What a release would do to one repository. */
export interface Previewed extends Effects {
  readonly state: RepositoryState
  /** The ref of the library that it follows. */
  readonly ref: string | undefined
  /** The edits that `--fix` would make, each as the lines of a diff. */
  readonly fixes: readonly (readonly string[])[]
  readonly diffs: readonly (readonly string[])[]
}

/** In a preview the header names the files in the library's folder, where after a release it would name their copies. */
const diffOf = ({ output, existing, text }: PlannedWorkflow): readonly string[] =>
  diffBetween(
    output.path,
    existing.state === 'missing' ? undefined : existing.text,
    withSourcePathsOf(existing.text, text)
  )

/** What a library's folder would do to each repository, were it released. It writes nothing. */
export async function preview(options: PreviewOptions): Promise<Visit<Previewed>[]> {
  const { library, cwd, strict, fix, hasDiffs, github } = options
  const folder = new LibraryFolder(options.folder, library.library, cwd)
  if (!isFolder(folder.folder))
    throw usage(
      `there is no folder ${quote(relativePath(cwd, folder.folder))}`,
      `name the folder on this machine that has the files of ${library.text}`
    )
  const visits = await visitAll<Previewed>(await findMembers(options, github), options, {
    doing: 'Assembling',
    async read(copy, member) {
      // A checkout that someone has named is reported even if it is unrelated.
      const [use] = await usesIn(copy, library)
      if (copy.clone && !use) return undefined
      const repository = copy.clone && member.fullName
      const { state, effects, libraryChanges, fixed, stale } = await copy.read(reader =>
        previewOne(copy.root, folder, { strict, fix, reader, repository })
      )
      const diffs = hasDiffs ? stale.map(diffOf) : []
      return detached({ state, ref: use?.ref, effects, libraryChanges, fixes: fixed.map(sourceDiff), diffs })
    }
  })
  if (options.org !== undefined || visits.some(({ found }) => found?.state !== 'unrelated')) return visits
  throw new Refusal({
    code: 'no-match',
    message: `none of these checkouts uses ${quote(library.text)}`,
    hint: 'give --from as their manifests name the library'
  })
}
