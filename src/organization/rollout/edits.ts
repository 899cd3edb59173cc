// What a plan changes in a commit, worked out without writing it. Git would run the repository's filters to tell.
import { createHash } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { isStale } from '../../core/changes/existing.js'
import { MAX_FILE_BYTES } from '../../core/text/limits.js'
import { APART } from '../../git/git.js'
import { gitPath, type Head } from '../../pull-request/checkout.js'
import { trackable, type Edit } from '../../pull-request/edits.js'
import { scopeOf, worthProposing } from '../../pull-request/proposal.js'
import { mayBeLeftOut } from '../../workspace/files/checkout.js'
import { exists, hasRunBit, isFolder, isLink, readBytes, realPath } from '../../workspace/files/disk.js'
import type { Plan, PlannedFile } from '../../workspace/plan/plan.js'
import { CommitTree, MODES, type TreeEntry } from '../read/commit-tree.js'
import type { SparseClone } from '../read/sparse-clone.js'

interface NewFile {
  /** Absent to remove the file. */
  readonly content: Buffer | undefined
  readonly isExecutable?: boolean
}

function hashOf(content: Buffer, { commit }: Head): string {
  return createHash(commit.length === 64 ? 'sha256' : 'sha1')
    .update(`blob ${content.length}\0`)
    .update(content)
    .digest('hex')
}

function editOf(
  name: string,
  { content, isExecutable }: NewFile,
  old: TreeEntry | undefined,
  head: Head
): Edit[] {
  const mode = (isExecutable ?? old?.mode === MODES.program) ? MODES.program : '100644'
  const after = content && hashOf(content, head)
  if (after === old?.hash && (!old || mode === old.mode)) return []
  return [
    {
      path: name,
      mode: !content && old?.mode === MODES.link ? MODES.link : mode,
      before: old?.hash,
      after,
      content
    }
  ]
}

const newFileOf = ({ content, isExecutable }: PlannedFile): NewFile => ({
  content: content === undefined ? undefined : Buffer.from(content),
  isExecutable
})

/** A plan's files by their paths in git. A workflow that means the same as before is not worth a pull request. */
function filesOf({ files, workflows }: Plan, root: string): Map<string, NewFile> {
  const fresh = new Set(workflows.flatMap(({ existing, output }) => (isStale(existing) ? [] : output.real)))
  return new Map(
    files.flatMap(file => {
      // A link in the vendor folder is removed itself, and not what it leads to.
      const name = file.kind === 'vendored' ? file.place.path : gitPath(root, file.place)
      return name === undefined || fresh.has(file.place.real) ? [] : [[name, newFileOf(file)] as const]
    })
  )
}

const inOrderOfPath = (edits: Edit[]): Edit[] =>
  worthProposing(edits.sort((a, b) => (a.path < b.path ? -1 : 1)))

/** In a clone of our own, only the plan differs from the commit. */
export const editsInClone = (plan: Plan, clone: SparseClone): Edit[] =>
  inOrderOfPath(
    [...filesOf(plan, clone.root)].flatMap(([name, file]) =>
      editOf(name, file, clone.entryAt(name), clone.head)
    )
  )

/** A file of a checkout. Gives nothing for what is no plain file inside it. */
function fileOnDisk(root: string, name: string): NewFile | undefined {
  const file = path.join(root, name)
  if (!exists(file)) return { content: undefined }
  if (isLink(file) || isFolder(file) || realPath(file) !== file) return undefined
  const content = readBytes(file, MAX_FILE_BYTES)
  // Windows has no run bit, and git keeps the committed one there.
  const isExecutable = process.platform === 'win32' ? undefined : hasRunBit(fs.statSync(file).mode)
  return content.length > MAX_FILE_BYTES ? undefined : { content, isExecutable }
}

const withLineFeeds = (content: Buffer): Buffer =>
  Buffer.from(content.toString('latin1').replaceAll('\r\n', '\n'), 'latin1')

/**
 * In a user's checkout, the sources may not be committed, and `update` may have run already.
 * @param plan It stands beside the committed files.
 */
export async function editsInCheckout(plan: Plan, root: string, head: Head): Promise<Edit[]> {
  const scope = await scopeOf(root, plan)
  const planned = filesOf(plan, root)
  const names = [...new Set([...scope.generated, ...(await trackable(scope, { cwd: root, env: APART }))])]
  const tree = new CommitTree(root)
  const committed = new Map((await tree.list(names)).map(entry => [entry.path, entry]))
  const edits: Edit[] = []
  for (const name of names) {
    const old = committed.get(name)
    const file =
      planned.get(name) ??
      (exists(path.join(root, name)) || !mayBeLeftOut(root, name) ? fileOnDisk(root, name) : undefined)
    if (!file || old?.mode === MODES.folder || old?.mode === MODES.submodule) continue
    // On Windows git gives a checkout other line endings than the commit has, and takes them out again when it commits.
    const hasReturns = !!file.content?.includes('\r\n')
    const hadReturns = hasReturns && !!old && !!(await tree.read([old.hash]))[0]?.bytes.includes('\r\n')
    const content = file.content && hasReturns && !hadReturns ? withLineFeeds(file.content) : file.content
    edits.push(...editOf(name, { ...file, content }, old, head))
  }
  return inOrderOfPath(edits)
}
