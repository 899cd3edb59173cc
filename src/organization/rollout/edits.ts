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
import type { WorkingCopy } from '../read/working-copy.js'
import { gitSetting, withCommittedLineEndings } from './line-endings.js'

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

/** The edits that turn the commit's files into these. A file that the commit has already gives none. */
async function editsOf(
  files: Iterable<readonly [string, NewFile]>,
  entryAt: (name: string) => TreeEntry | undefined,
  copy: WorkingCopy,
  head: Head
): Promise<Edit[]> {
  const edits: Edit[] = []
  for (const [name, file] of files) {
    const old = entryAt(name)
    if (old?.mode === MODES.folder || old?.mode === MODES.submodule) continue
    const content = file.content && (await withCommittedLineEndings(copy, name, file.content, old))
    edits.push(...editOf(name, { ...file, content }, old, head))
  }
  return worthProposing(edits.sort((a, b) => (a.path < b.path ? -1 : 1)))
}

/** A file of a checkout. Gives nothing for what is no plain file inside it. */
function fileOnDisk(root: string, name: string, hasRunBits: boolean): NewFile | undefined {
  const file = path.join(root, name)
  if (!exists(file)) return { content: undefined }
  if (isLink(file) || isFolder(file) || realPath(file) !== file) return undefined
  const content = readBytes(file, MAX_FILE_BYTES)
  const isExecutable = hasRunBits ? hasRunBit(fs.statSync(file).mode) : undefined
  return content.length > MAX_FILE_BYTES ? undefined : { content, isExecutable }
}

/**
 * In a user's checkout, the sources may not be committed, and `update` may have run already.
 * @param plan One that has been compared with the committed files.
 */
async function editsInCheckout(plan: Plan, copy: WorkingCopy, head: Head): Promise<Edit[]> {
  const { root } = copy
  const scope = await scopeOf(root, plan)
  const planned = filesOf(plan, root)
  const names = [...new Set([...scope.generated, ...(await trackable(scope, { cwd: root, env: APART }))])]
  const committed = new Map((await new CommitTree(root).list(names)).map(entry => [entry.path, entry]))
  // Some file systems have no run bits, or set them all. Git then keeps the committed ones.
  const hasRunBits = process.platform !== 'win32' && (await gitSetting(root, 'core.fileMode')) !== 'false'
  const files = names.flatMap(name => {
    const isLeftOut = !exists(path.join(root, name)) && mayBeLeftOut(root, name)
    const file = planned.get(name) ?? (isLeftOut ? undefined : fileOnDisk(root, name, hasRunBits))
    return file ? [[name, file] as const] : []
  })
  return editsOf(files, name => committed.get(name), copy, head)
}

/** What a plan changes in a repository's commit. In a clone of our own, nothing but the plan differs from that commit. */
export function editsFor(plan: Plan, copy: WorkingCopy, head: Head): Promise<Edit[]> {
  const { root, clone } = copy
  return clone
    ? editsOf(filesOf(plan, root), name => clone.entryAt(name), copy, head)
    : editsInCheckout(plan, copy, head)
}
