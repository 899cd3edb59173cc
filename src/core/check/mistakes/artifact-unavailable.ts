import type { Job } from '../../assemble/link/pipeline.js'
import type { Problem } from '../../diagnostics/problem.js'
import { conditionOf } from '../../expressions/condition.js'
import { hasComputedKeys } from '../../expressions/embedded.js'
import { ANY_RUN, truthOf } from '../../expressions/value.js'
import { uniqueBy } from '../../text/collections.js'
import { listOf, quote } from '../../text/text.js'
import {
  isBeforeV4,
  mayBeSame,
  namesFrom,
  uploadsOf,
  type ArtifactName,
  type Upload
} from '../../workflow/artifacts.js'
import type { Use } from '../../workflow/uses.js'
import { refText } from '../../workflow/versions.js'
import { asText, get, textOf, type Scalar } from '../../yaml/tree.js'
import { withEarlierJobs } from '../earlier-jobs.js'
import { inputOf, type Rule, type Step, type Subject } from '../subject.js'

interface Download {
  readonly step: Step
  readonly use: Use
  /** Its `name` or its `pattern`. */
  readonly input: Scalar
  /** One for each job of its matrix. */
  readonly names: readonly ArtifactName[]
  /** Its condition may keep it to some of those jobs. */
  readonly isConditional: boolean
}

type JobUpload = Upload & { readonly job: Job }

/** Each name that is downloaded is compared with each that is uploaded, and matrices multiply both. */
const MOST_COMPARISONS = 1_000_000

/** A step that asks this run for artifacts by name, and is not prepared to do without them. */
function downloadIn(step: Step): Download[] {
  const { node, use, job, action } = step
  if (!use || action !== 'actions/download-artifact' || hasComputedKeys(get(node, 'with'))) return []
  const [name, pattern] = [inputOf(step, 'name'), inputOf(step, 'pattern')]
  const input = name ?? pattern
  const condition = conditionOf(node)
  const isFromElsewhere = ['run-id', 'repository', 'artifact-ids'].some(key => inputOf(step, key))
  const isOptional = (asText(get(node, 'continue-on-error')) ?? 'false') !== 'false'
  const neverRuns = [condition, job.condition].some(one => truthOf(one?.tree, ANY_RUN) === false)
  if (!input || isFromElsewhere || isOptional || neverRuns) return []
  const texts = namesFrom(textOf(input), job.body)
  // A pattern is a glob, of which only the plain text before, between and after its stars is compared.
  if (!name && texts.flat().some(piece => /^!|[(\\]/.test(piece))) return []
  const names = name ? texts : texts.map(pieces => pieces.flatMap(piece => piece.split(/[{[].*|[*?]+/)))
  return [{ step, use, input, names, isConditional: !!condition }]
}

const shown = (name: ArtifactName): string => quote(name.join('*'))

const isFromV4 = (use: Use): boolean => /^v([4-9]|\d\d)/.test(refText(use))

const haveOtherStores = (download: Use, upload: Use): boolean =>
  upload.name.toLowerCase() === 'actions/upload-artifact' &&
  ((isBeforeV4(download) && isFromV4(upload)) || (isFromV4(download) && isBeforeV4(upload)))

function faultOf(
  { step: { job }, use }: Download,
  name: ArtifactName,
  uploads: readonly JobUpload[],
  earlier: ReadonlySet<Job>
): Pick<Problem, 'message' | 'related' | 'hint'> | undefined {
  const fitting = uploads.filter(upload => mayBeSame(upload.name, name))
  const inTime = fitting.filter(upload => earlier.has(upload.job))
  if (inTime.some(upload => !upload.use || !haveOtherStores(use, upload.use))) return undefined
  const found = inTime[0] ?? fitting.find(upload => upload.use)
  const related = found?.use && [{ at: found.use.node.span, message: 'the artifact is uploaded here' }]
  if (found && inTime.length > 0)
    return {
      message: `the artifact ${shown(name)} cannot be downloaded: the artifact actions up to v3 do not work with v4 or later`,
      related,
      hint: 'use v4 or later in both steps, or v3 in both'
    }
  if (found)
    return {
      message: `job ${quote(job.id)} downloads the artifact ${shown(name)}, but does not wait for job ${quote(found.job.id)}, which uploads it`,
      related,
      hint: 'add that job to "needs"'
    }
  const others = uniqueBy(
    uploads.filter(upload => upload.use),
    upload => shown(upload.name)
  )
  return {
    message: `no job uploads an artifact ${shown(name)}, which job ${quote(job.id)} downloads`,
    related: others
      .filter(upload => earlier.has(upload.job))
      .slice(0, 3)
      .flatMap(upload =>
        upload.use ? { at: upload.use.node.span, message: `this uploads ${shown(upload.name)}` } : []
      ),
    hint:
      others.length > 0
        ? `use the name that the upload has; this workflow uploads ${listOf(others.map(upload => shown(upload.name)))}`
        : 'upload the artifact in a job that this one needs, or give "run-id" for an artifact of another run'
  }
}

/** A called workflow shares its caller's artifacts, and a job in error may be the one that uploads. */
const seesAllUploads = ({ triggers, sources, jobs, jobNamed }: Subject): boolean =>
  !triggers.includes('workflow_call') &&
  sources.isComplete &&
  jobs.every(
    job => job.errorsIn.length === 0 && job.needs.every(({ id }) => jobNamed(id)?.errorsIn.length === 0)
  )

export const unavailableArtifacts: Rule = (subject, report) => {
  const downloads = subject.steps.flatMap(downloadIn)
  if (downloads.length === 0 || !seesAllUploads(subject)) return
  const uploads = subject.jobs.flatMap(job =>
    uploadsOf(job.body, subject.files).map(upload => ({ ...upload, job }))
  )
  let left = MOST_COMPARISONS
  for (const download of downloads) {
    left -= download.names.length * uploads.length
    if (left < 0) return
    const earlier = withEarlierJobs(download.step.job, subject)
    const faults = download.names.flatMap(name => faultOf(download, name, uploads, earlier) ?? [])
    if (faults[0] && (!download.isConditional || faults.length === download.names.length))
      report({ code: 'artifact-unavailable', at: download.input.span, ...faults[0] })
  }
}
