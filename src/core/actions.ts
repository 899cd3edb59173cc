import { compareVersions } from 'compare-versions'
import { isPresent } from './collections.js'
import { isCommit, parseUses, stepsOf, type RemoteUse } from './workflow.js'
import { asScalar, get, set, textOf, type Mapping, type Node, type Scalar } from './yaml/tree.js'

/** An action, an image or a reusable workflow, at one place in a job. */
export interface Use {
  readonly node: Scalar
  /** The step or the job that has it. */
  readonly holder: Node | undefined
  /** All that comes before the `@`. */
  readonly name: string
  /** Absent from a local action and an image. */
  readonly remote: RemoteUse | undefined
}

export function useIn(holder: Node | undefined): Use | undefined {
  const node = asScalar(get(holder, 'uses'))
  const remote = node && parseUses(textOf(node))
  return node && { node, holder, name: remote?.name ?? textOf(node), remote }
}

export const usesOf = (job: Node | undefined): Use[] => [job, ...stepsOf(job)].map(useIn).filter(isPresent)

export const actionOf = ({ name }: Use): string => name.toLowerCase()

export const isPinned = ({ remote }: Use): boolean => remote !== undefined && isCommit(remote.ref)

const VERSION = /^(.*?)v?(\d{1,6}|\d+(?:\.\d+){1,2}|\d+\.\d+\.\d+-[\da-z-]+(?:\.[\da-z-]+)*)$/i

/** The tag or branch that a use stands for: its ref, or what the comment after a commit says. */
function tagOf({ node, remote }: Use): string | undefined {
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

function versionOf(use: Use): { series: string; number: string } | undefined {
  const [, series = '', number] = VERSION.exec((tagOf(use) ?? '').slice(0, 255)) ?? []
  // "release/v1" is a version of a series, and a short commit that ends in digits is not.
  return number && /(^|[/_-])$/.test(series) ? { series, number } : undefined
}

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

/** A ref as a reader knows it. */
export function refText(use: Use): string {
  const [ref = '', tag] = [use.remote?.ref, tagOf(use)]
  if (!isCommit(ref)) return ref
  return tag && versionOf(use) ? `${tag} (${ref.slice(0, 12)})` : ref
}

/** The job with each use replaced. An alias puts one node in several places, and each is asked for in turn. */
export function mapUses(job: Mapping, change: (use: Use) => Scalar): Mapping {
  const inHolder = (holder: Mapping, listKey: string): Mapping => {
    const [use, list] = [useIn(holder), get(holder, listKey)]
    const own = use ? set(holder, 'uses', change(use)) : holder
    if (list?.kind !== 'sequence') return own
    return set(own, listKey, {
      ...list,
      items: list.items.map(item => (item.kind === 'mapping' ? inHolder(item, 'parallel') : item))
    })
  }
  return inHolder(job, 'steps')
}
