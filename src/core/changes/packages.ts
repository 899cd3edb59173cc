import type { LockedFile } from '../sources/lock.js'
import { remoteFile, remoteText, type RemotePackage } from '../sources/remote.js'
import { groupBy } from '../text/collections.js'
import { phrase } from '../text/phrase.js'
import type { Change } from './change.js'

/** Where a remote package stood. A workflow's header knows only the ref; a lock knows the commit too. */
export type Provenance = RemotePackage & { readonly commit?: string }

const standing = ({ ref, commit }: Provenance): string =>
  commit && commit !== ref ? `${ref} (${commit.slice(0, 12)})` : ref

export function packageChanges(before: readonly Provenance[], after: readonly LockedFile[]): Change[] {
  const remaining = new Set(after.map(remoteText))
  const byFile = groupBy(before, remoteFile)
  const files = new Set(after.map(remoteFile))
  const dropped = before
    .filter(old => !files.has(remoteFile(old)))
    .map((old): Change => ({
      kind: 'package-moved',
      message: phrase`package ${remoteFile(old)}, which was at ${standing(old)}, is no longer used`
    }))
  const moved = after.flatMap((now): Change[] => {
    const others = byFile.get(remoteFile(now)) ?? []
    const old =
      others.find(({ ref }) => ref === now.ref) ?? others.find(one => !remaining.has(remoteText(one)))
    if (!old)
      return [
        {
          kind: 'package-moved',
          message: phrase`package ${remoteFile(now)} is new, at ${standing(now)}`,
          ofRepository: phrase`${now.repository} is in use at ${standing(now)}`
        }
      ]
    if (old.ref === now.ref && (old.commit ?? now.commit) === now.commit) return []
    const message = phrase`package ${remoteFile(now)} moves from ${standing(old)} to ${standing(now)}`
    const comparePath =
      old.commit && old.commit !== now.commit
        ? `/${now.repository}/compare/${old.commit}...${now.commit}`
        : undefined
    const ofRepository = phrase`${now.repository} moves from ${standing(old)} to ${standing(now)}`
    return [{ kind: 'package-moved', message, comparePath, ofRepository }]
  })
  return [...moved, ...dropped]
}
