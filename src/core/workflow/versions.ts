import { compareVersions } from 'compare-versions'
import type { Scalar } from '../yaml/tree.js'
import { isCommit, isPinned, type Use } from './uses.js'

const VERSION = /^(.*?)v?(\d{1,6}|\d+(?:\.\d+){1,2}|\d+\.\d+\.\d+-[\da-z-]+(?:\.[\da-z-]+)*)$/i

interface VersionedUse {
  readonly node: Pick<Scalar, 'comment'>
  readonly remote: { readonly ref: string } | undefined
}

/** The tag or branch that a use stands for: its ref, or what the comment after a commit says. */
function tagOf({ node, remote }: VersionedUse): string | undefined {
  if (!remote || !isCommit(remote.ref)) return remote?.ref
  return versionIn(node.comment)
}

/** Bots write "# v1.2.3", "# tag=v1.2.3" and "# pin@v1.2.3", and people add words around that. */
export function versionIn(comment = ''): string | undefined {
  const words = comment
    .slice(0, 500)
    .split(/[\s#=@;,():]+|\.$/)
    .filter(Boolean)
  return words.find(
    (word, index) => /(^|[/_-])v\d|^\d+\.\d/i.test(word) || (index === 0 && /^\d+$/.test(word))
  )
}

function versionOf(use: VersionedUse): { series: string; number: string } | undefined {
  const [, series = '', number] = VERSION.exec((tagOf(use) ?? '').slice(0, 255)) ?? []
  // "release/v1" is a version of a series, and a short commit that ends in digits is not.
  return number && /(^|[/_-])$/.test(series) ? { series, number } : undefined
}

/** Whether a ref, or the comment after a commit, says which version it is. */
export const hasVersion = (ref: string, comment: string | undefined): boolean =>
  versionOf({ node: { comment }, remote: { ref } }) !== undefined

/** Any other ref may be a setting, as in `rust-toolchain@1.68`, which an entry of `actions` that lapses would lose. */
export const isVersion = (use: Use): boolean => isPinned(use) || /^v\d/i.test(use.remote?.ref ?? '')

/** Positive when `a` is at a higher version than `b`; nothing when they cannot be compared. */
export function compareUses(a: Use, b: Use): number | undefined {
  const [first, second] = [versionOf(a), versionOf(b)]
  return first && second && first.series === second.series
    ? compareVersions(first.number, second.number)
    : undefined
}

/** `v4` follows the newest `v4.x`, so going to it from `v4.2.2` lowers nothing. */
export function isLowered(from: Use, to: Use): boolean {
  const floats = !isPinned(to) && versionOf(from)?.number.startsWith(`${versionOf(to)?.number}.`)
  return !floats && (compareUses(from, to) ?? 0) > 0
}

/** Stands for a pin where nothing is fetched, and nothing written. */
export const UNKNOWN_COMMIT = '0'.repeat(40)

/** A ref as a reader knows it. */
export function refText(use: Use): string {
  const [ref = '', tag] = [use.remote?.ref, tagOf(use)]
  if (!isCommit(ref)) return ref
  if (ref === UNKNOWN_COMMIT) return tag ?? 'a commit that is still to be looked up'
  return tag && versionOf(use) ? `${tag} (${ref.slice(0, 12)})` : ref
}
