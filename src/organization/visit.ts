import type { Diagnostic } from '../core/diagnostics/diagnostic.js'
import type { Progress } from '../workspace/operations/checkouts.js'
import { failedPlan } from '../workspace/plan/plan.js'
import { keepHeapSmall } from '../workspace/process.js'
import type { GitHub } from './find/github.js'
import type { LibraryName } from './find/library-name.js'
import { byName, type Member, type MemberSelection } from './find/members.js'
import { inOrder } from './read/in-order.js'
import { usesOfLibrary, type LibraryUse } from './read/library-use.js'
import { withWorkingCopy, type WorkingCopy } from './read/working-copy.js'

/** After this many repositories, the heap has the size that suits the work. */
const WARM_UP = 4

/** What all commands on many repositories are given. */
export interface OrganizationOptions extends MemberSelection {
  readonly library: LibraryName
  readonly github: GitHub
  readonly onProgress: Progress
  /** Anyone can read the report, so it may only count the repositories that are not public. */
  readonly hidesPrivate?: boolean
}

/** What came of reading one repository. One that does not use the library has neither `found` nor `errors`. */
export interface Visit<Found> {
  readonly member: Member
  readonly name: string
  /** The report may count it, and say nothing else of it. */
  readonly isHidden: boolean
  readonly found?: Found
  readonly errors?: readonly Diagnostic[]
}

export interface Visitor<Found> {
  /** What the progress line says. */
  readonly doing: string
  /** Runs for several repositories at a time. */
  readonly read: (copy: WorkingCopy, member: Member) => Promise<Found | undefined>
  /** Runs for one repository at a time, in order of name. */
  readonly act?: (found: Found) => Promise<Found>
}

/** The sources of a repository that use the library. */
export const usesIn = (copy: WorkingCopy, library: LibraryName): Promise<LibraryUse[]> =>
  copy.read(reader => usesOfLibrary(library, copy.selection, reader))

/** Works on each repository. Whatever goes wrong with one is its own result, and the others go on. */
export async function visitAll<Found>(
  members: readonly Member[],
  { github, onProgress, hidesPrivate = false }: OrganizationOptions,
  { doing, read, act }: Visitor<Found>
): Promise<Visit<Found>[]> {
  const attempt = async (member: Member, work: () => Promise<Found | undefined>): Promise<Visit<Found>> => {
    const visit = {
      member,
      name: member.name,
      isHidden: hidesPrivate && !('isPublic' in member && member.isPublic)
    }
    try {
      return { ...visit, found: await work() }
    } catch (error) {
      return { ...visit, errors: failedPlan(error).diagnostics }
    }
  }
  const visits: Visit<Found>[] = []
  onProgress(doing, 0, members.length)
  const onDone = (): void => {
    onProgress(doing, visits.length, members.length)
    if (visits.length === WARM_UP) keepHeapSmall()
  }
  await inOrder(
    members,
    member => attempt(member, () => withWorkingCopy(member, github.server, copy => read(copy, member))),
    async visit => {
      const { member, found } = visit
      visits.push(found && act ? await attempt(member, () => act(found)) : visit)
      onDone()
    }
  )
  return visits.sort(byName)
}

export const isPassedOver = ({ found, errors }: Visit<unknown>): boolean => !found && !errors
