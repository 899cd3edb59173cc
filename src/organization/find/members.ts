import { noting, Refusal, usage } from '../../core/diagnostics/problem.js'
import { isRepositoryName } from '../../core/sources/repository-name.js'
import { uniqueBy } from '../../core/text/collections.js'
import { byCodePoint, listOf, quote } from '../../core/text/text.js'
import { matcher } from '../../workspace/files/glob.js'
import { repositoryOnServer } from '../../workspace/files/remote-name.js'
import { checkoutsAt } from '../../workspace/operations/checkouts.js'
import { isPublic, type GitHub } from './github.js'

/** One of the repositories that a command works on. */
export type Member = { readonly name: string } & (
  | {
      /** A checkout on this machine. */
      readonly root: string
      /** `<owner>/<name>`, if its remotes tell. */
      readonly fullName: string | undefined
    }
  | { readonly fullName: string; readonly defaultBranch: string; readonly isPublic: boolean }
)

/** Which repositories a command works on: checkouts, or those of an owner. */
export interface MemberSelection {
  readonly checkouts: readonly string[]
  readonly org: string | undefined
  /** Globs for names. One that starts with `!` leaves out. */
  readonly only: readonly string[]
  readonly cwd: string
}

/** GitHub ignores the case of names, and so does their order. */
export const byName = (a: { readonly name: string }, b: { readonly name: string }): number =>
  byCodePoint(a.name.toLowerCase(), b.name.toLowerCase()) || byCodePoint(a.name, b.name)

function narrowed(members: readonly Member[], only: readonly string[]): Member[] {
  const globs = only.map(text => ({
    leavesOut: text.startsWith('!'),
    fits: matcher([text.replace(/^!/, '').toLowerCase()])
  }))
  const startsWithAll = globs.every(({ leavesOut }) => leavesOut)
  const taken = members.filter(({ name, fullName = name }) => {
    const last = globs.findLast(({ fits }) => fits(name.toLowerCase()) || fits(fullName.toLowerCase()))
    return last ? !last.leavesOut : startsWithAll
  })
  if (taken.length > 0 || members.length === 0) return taken
  throw new Refusal({
    code: 'no-match',
    message: `no repository's name fits ${listOf(only.map(quote))}`,
    hint: 'write a name without its owner, or a glob such as "api-*"'
  })
}

async function listed(org: string, github: GitHub): Promise<Member[]> {
  if (!isRepositoryName(`${org}/any`))
    throw usage(
      `${quote(org)} is not the name of an organisation or a user`,
      'write the name alone, such as "acme"'
    )
  const all = uniqueBy(await github.repositoriesOf(org), ({ name }) => name.toLowerCase())
  return all.flatMap(one => {
    const { name, archived, disabled, default_branch: defaultBranch } = one
    const fullName = `${one.owner?.login || org}/${name}`
    const isUsable = !archived && !disabled && isRepositoryName(fullName)
    return isUsable && defaultBranch ? { name, fullName, defaultBranch, isPublic: isPublic(one) } : []
  })
}

function checkedOut({ checkouts, cwd }: MemberSelection): Member[] {
  const { problems, note } = noting()
  const found = checkoutsAt(checkouts, cwd, note)
  const [first, ...others] = problems
  if (first) throw new Refusal(first, others)
  return found.map(one => ({ ...one, fullName: repositoryOnServer(one.root) }))
}

/** The repositories to work on, in order of name. Those that are archived or disabled are not among them. */
export async function findMembers(selection: MemberSelection, github: GitHub): Promise<Member[]> {
  const { org, only } = selection
  return narrowed(org === undefined ? checkedOut(selection) : await listed(org, github), only).sort(byName)
}
