import { compareVersions } from 'compare-versions'
import { Refusal } from '../core/diagnostics/problem.js'
import { remoteFile, revisionKey, type Revision } from '../core/sources/remote.js'
import { remotesOf } from '../core/sources/sources.js'
import { isPresent, uniqueBy } from '../core/text/collections.js'
import { phrase } from '../core/text/phrase.js'
import { COMMAND } from '../core/text/product.js'
import { isCommit } from '../core/workflow/uses.js'
import { lockedFilesOf } from '../workspace/plan/plan-source.js'
import type { Plan, PlannedWorkflow, PlanNote } from '../workspace/plan/plan.js'
import type { Fetcher } from './fetcher.js'

/** A tag whose first number is this high is a date, or a build number. */
const LEAST_DATE = 1000

interface Release {
  readonly tag: string
  /** All that comes before the number, such as "v" or "node/v". */
  readonly series: string
  readonly number: string
  readonly major: number
}

function releaseOf(tag: string): Release[] {
  const [, series = '', number, major] = /^((?:.*[/_-])?v?)((\d{1,9})(?:\.\d+){0,2})$/.exec(tag) ?? []
  return number === undefined ? [] : [{ tag, series, number, major: Number(major) }]
}

/** Of `v1.2` and `v1.2.0`, the exact one comes first. */
const latestFirst = (a: Release, b: Release): number =>
  compareVersions(b.number, a.number) || b.number.length - a.number.length

/** A note is not worth failing an update for, so a question that the server refuses has no answer. */
export const unlessRefused = <Answer>(question: Promise<Answer>): Promise<Answer | undefined> =>
  question.catch((error: unknown) => {
    if (error instanceof Refusal) return undefined
    throw error
  })

/** The tag of the highest major version above that of `ref`, if there is one: `v2`, or failing that its latest release. */
export function newerMajorOf(ref: string, tags: readonly string[]): string | undefined {
  const [own] = releaseOf(ref)
  const floats = ({ number }: Release): number => Number(!number.includes('.'))
  const isDate = ({ major }: Release): boolean => major >= LEAST_DATE
  return tags
    .flatMap(releaseOf)
    .filter(one => own && one.series === own.series && isDate(one) === isDate(own) && one.major > own.major)
    .sort((a, b) => b.major - a.major || floats(b) - floats(a) || compareVersions(b.number, a.number))[0]?.tag
}

/** The latest release of the same major version, if `ref` is an exact tag such as `v1.2.0` and that release is newer. */
export function newerReleaseOf(ref: string, tags: readonly string[]): string | undefined {
  const [own] = releaseOf(ref)
  if (!own?.number.includes('.')) return undefined
  // `v1.2` may move along with `v1.2.x`, so only a later `v1.3` is news to it.
  const parts = own.number.split('.').length
  const isNewer = ({ number }: Release): boolean =>
    compareVersions(number.split('.').slice(0, parts).join('.'), own.number) > 0
  return tags
    .flatMap(releaseOf)
    .filter(one => one.series === own.series && one.major === own.major && isNewer(one))
    .sort(latestFirst)[0]?.tag
}

/** The tags to tell of where the sources name a commit. */
async function releasesAfterCommit(revision: Revision, fetcher: Fetcher): Promise<(string | undefined)[]> {
  // A rollout's token must not list a repository only because a manifest names it.
  if (!fetcher.hasFetched(revision)) return []
  const commits = await fetcher.commitsOfTags(revision)
  const tags = [...commits.keys()]
  const releases = tags.flatMap(releaseOf).sort(latestFirst)
  const own = releases.find(({ tag }) => commits.get(tag) === revision.ref.toLowerCase())
  if (own) return [newerReleaseOf(own.tag, tags), newerMajorOf(own.tag, tags)]
  // A commit that is no release may as well be ahead of them all, and only the history can tell.
  const [latest] = releases
  return latest && (await fetcher.isBehind(revision, commits.get(latest.tag) ?? '')) ? [latest.tag] : []
}

async function releasesAfter(revision: Revision, fetcher: Fetcher): Promise<(string | undefined)[]> {
  if (isCommit(revision.ref)) return (await unlessRefused(releasesAfterCommit(revision, fetcher))) ?? []
  const tags = await fetcher.tagsOf(revision)
  return [
    tags.includes(revision.ref) ? newerReleaseOf(revision.ref, tags) : undefined,
    newerMajorOf(revision.ref, tags)
  ]
}

/** An exact tag or a commit never moves, and `v1` never moves to the next major version. So no one would learn of those releases. */
export async function withNewerReleases(plan: Plan, fetcher: Fetcher): Promise<Plan> {
  const named = plan.workflows.flatMap(({ pipeline }) => remotesOf(pipeline.sources))
  const notes: PlanNote[] = []
  for (const revision of uniqueBy(named, revisionKey)) {
    const { repository, ref } = revision
    for (const tag of (await releasesAfter(revision, fetcher)).filter(isPresent)) {
      const command = `${COMMAND} update --to ${repository}@${tag} --dry-run --fix`
      notes.push({
        text: phrase`${repository} is in use at ${isCommit(ref) ? ref.slice(0, 12) : ref}, and has a newer release, ${tag}. To see what that changes, run ${command}.`
      })
    }
  }
  return { ...plan, notes: [...plan.notes, ...notes] }
}

/** A ref that moves back takes away the fixes in between, and is how an old flaw would be brought back. */
export async function withRollbacks(plan: Plan, fetcher: Fetcher): Promise<Plan> {
  const workflows: PlannedWorkflow[] = []
  for (const planned of plan.workflows) {
    const findings = [...planned.findings]
    for (const now of uniqueBy(lockedFilesOf(planned, planned.owner.lock), revisionKey)) {
      const olds = planned.baseline.provenance.filter(old => remoteFile(old) === remoteFile(now))
      const { commit: former } = olds.find(({ ref }) => ref === now.ref) ?? olds[0] ?? {}
      if (former === undefined || former === now.commit || !(await fetcher.isBehind(now, former))) continue
      findings.push({
        kind: 'package-rolled-back',
        message: phrase`${now.repository} at ${now.ref} goes back to ${now.commit.slice(0, 12)}, an older commit than ${former.slice(0, 12)}, which was in use`
      })
    }
    workflows.push({ ...planned, findings })
  }
  return { ...plan, workflows }
}

/** Of the tags that one commit has, that which names its release most exactly: `v1.4.0` before `v1`. */
export function releaseAmong(tags: readonly string[]): string | undefined {
  const parts = ({ number }: Release): number => number.split('.').length
  const releases = tags.flatMap(releaseOf)
  return (
    releases.sort((a, b) => parts(b) - parts(a) || compareVersions(b.number, a.number))[0]?.tag ?? tags[0]
  )
}
