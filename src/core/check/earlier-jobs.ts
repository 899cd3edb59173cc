import type { Job } from '../assemble/link/pipeline.js'
import { memoized } from '../text/collections.js'
import type { Subject } from './subject.js'

/** A job, and all the jobs that `before` leads to from it. */
export function jobsReached(
  job: Job,
  { jobNamed }: Subject,
  before: (job: Job) => readonly string[]
): Set<Job> {
  const jobs = new Set([job])
  for (const one of jobs) for (const id of before(one)) jobs.add(jobNamed(id) ?? job)
  return jobs
}

const earlierIn = memoized((subject: Subject) =>
  memoized((job: Job) => jobsReached(job, subject, ({ needs }) => needs.map(({ id }) => id)))
)

/** A job and all that it waits for, directly or not. */
export const withEarlierJobs = (job: Job, subject: Subject): ReadonlySet<Job> => earlierIn(subject)(job)
