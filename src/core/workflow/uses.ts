import { isPresent, memoized } from '../text/collections.js'
import { asScalar, get, set, textOf, type Mapping, type Node, type Scalar } from '../yaml/tree.js'
import { stepsOf } from './steps.js'

interface RemoteUse {
  /** `<owner>/<repo>` */
  readonly repository: string
  /** All that comes before the `@`. */
  readonly name: string
  readonly ref: string
}

/** Reads `<owner>/<repo>[/<path>]@<ref>`. Gives nothing for a local action, an image or a mistake. */
export function parseUses(text: string): RemoteUse | undefined {
  const {
    1: name,
    2: repository,
    3: ref
  } = /^((\w[\w.-]*\/[\w.-]+)(?:\/[^@\n]*)?)@([^@\s]+)$/.exec(text) ?? []
  return name && repository && ref ? { repository, name, ref } : undefined
}

export const isCommit = (ref: string): boolean => /^[0-9a-f]{40}([0-9a-f]{24})?$/i.test(ref)

/** The SLSA generator finds its own release by the tag that it is called with, and fails at a commit. */
export const worksOnlyByTag = ({ remote }: Use): boolean =>
  remote?.repository.toLowerCase() === 'slsa-framework/slsa-github-generator'

/** An action or a workflow of this same repository. */
export const isLocalUse = (text: string): boolean => /^[.$][/\\]/.test(text)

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

const useOf = memoized((holder: Node): Use | undefined => {
  const node = asScalar(get(holder, 'uses'))
  const remote = node && parseUses(textOf(node))
  return node && { node, holder, name: remote?.name ?? textOf(node), remote }
})

export const useIn = (holder: Node | undefined): Use | undefined => holder && useOf(holder)

export const usesOf = (job: Node | undefined): Use[] => [job, ...stepsOf(job)].map(useIn).filter(isPresent)

export const actionOf = ({ name }: Use): string => name.toLowerCase()

export const isPinned = ({ remote }: Use): boolean => remote !== undefined && isCommit(remote.ref)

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
