import { compareVersions } from 'compare-versions'
import { remoteFile, revisionKey } from '../core/sources/remote.js'
import { remotesOf } from '../core/sources/sources.js'
import { uniqueBy } from '../core/text/collections.js'
import { phrase } from '../core/text/phrase.js'
import { COMMAND } from '../core/text/product.js'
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

/** A tag such as `v1` never moves to the next major version, so no one would learn of that. */
export async function withNewerMajors(plan: Plan, fetcher: Fetcher): Promise<Plan> {
  const named = plan.workflows.flatMap(({ pipeline }) => remotesOf(pipeline.sources))
  const notes: PlanNote[] = []
  for (const revision of uniqueBy(named, revisionKey)) {
    const { repository, ref } = revision
    const tag = newerMajorOf(ref, await fetcher.tagsOf(revision))
    const command = `${COMMAND} update --to ${repository}@${tag} --dry-run`
    if (tag)
      notes.push({
        text: phrase`${repository} is in use at ${ref}, and has ${tag}. To see what that changes, run ${command}.`
      })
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
