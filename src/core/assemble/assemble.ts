import type { Report } from '../diagnostics/problem.js'
import { MAX_NODES, MAX_OUTPUT_BYTES } from '../limits.js'
import { tooLarge } from '../render/writer.js'
import { byCodePoint } from '../text.js'
import { entriesOf, find, nameOf, weigh, type Entry, type Mapping } from '../yaml/tree.js'
import { allowedChange, checkContracts } from './contracts.js'
import { checkStages, declareJobs, uniquePackages } from './declare.js'
import { customize } from './directives.js'
import { warnOfUnread, withInputs } from './inputs.js'
import { link } from './link.js'
import { withDisplayName } from './names.js'
import { warnOfManyNeeds, withNeedsList } from './needs.js'
import { withPackagePermissions, workflowPermissions } from './permissions.js'
import type { Job, Pipeline, Sources } from './pipeline.js'
import { requiredCheck } from './required-check.js'
import { rootKeys } from './root-keys.js'
import { findTargets } from './targets.js'

const KEY_PLACES = new Map([
  ['name', -2],
  ['needs', -1],
  ['steps', 1]
])

function inKeyOrder(body: Mapping): Mapping {
  const place = (member: Entry): number => KEY_PLACES.get(nameOf(member)) ?? 0
  return { ...body, flow: false, entries: body.entries.toSorted((a, b) => place(a) - place(b)) }
}

function customizedJobs(sources: Sources, report: Report): Job[] {
  const declared = declareJobs(sources, report)
  const changes = findTargets(declared, sources, report)
  let room = MAX_OUTPUT_BYTES
  let copies = 0
  return declared.map(job => {
    const customized = customize(job, allowedChange(job, changes.get(job), report), sources.project, report)
    const result = withPackagePermissions(customized, sources, report)
    warnOfUnread(result, report)
    // Aliases and a file's env and permissions multiply text, so stop before any more work is spent on what cannot fit.
    if (result.change !== 'disabled') room -= job.id.length + weigh(result.body, room)
    copies +=
      entriesOf(job.package?.env?.value).length +
      (result.package && !result.change ? 0 : entriesOf(sources.project?.env?.value).length)
    if (room < 0 || copies > MAX_NODES) throw tooLarge()
    return result
  })
}

/** Applies the assembly rules. Past an error it goes on with what is sound, to find the other errors too. */
export function assemble(given: Sources, report: Report): Pipeline {
  const packages = uniquePackages(given.packages, report)
  const loaded = {
    ...given,
    packages,
    isComplete: given.isComplete && packages.length === given.packages.length
  }
  // Even a disabled job has a line in the header.
  if (packages.reduce((sum, { hooks }) => sum + hooks.length, 0) * 20 > MAX_OUTPUT_BYTES) throw tooLarge()
  const sources = { ...loaded, packages: withInputs(loaded, report) }
  const { configuration } = sources
  const { stages } = configuration
  checkStages(sources, report)
  checkContracts(sources, report)

  const positions = new Map(stages.map((stage, index) => [stage, index]))
  const position = (job: Job): number => positions.get(job.stage) ?? stages.length
  const all = customizedJobs(sources, report).sort(
    (a, b) => position(a) - position(b) || byCodePoint(a.id, b.id)
  )
  const disabled = all.filter(job => job.change === 'disabled')
  const enabled = all.filter(job => job.change !== 'disabled')

  if (enabled.length === 0 && sources.isComplete)
    report({
      code: 'no-jobs',
      at: find(configuration.keys, 'stages')?.key.span ?? configuration.file.path,
      message: `the workflow has no jobs${disabled.length > 0 ? ': all of them are disabled' : ''}`,
      hint: 'name files that have jobs, with the "packages" and "project" keys of the configuration'
    })

  const linked = link(
    { jobs: enabled, root: rootKeys(configuration, workflowPermissions(sources, report)) },
    disabled,
    sources,
    report
  )
  const named = linked.jobs.map(job => withDisplayName(job, configuration.jobNames))
  const jobs = [...named, ...requiredCheck(configuration, named, report)].map(job => ({
    ...job,
    body: inKeyOrder(withNeedsList(job))
  }))
  warnOfManyNeeds(jobs, sources, report)
  return { sources, stages, root: linked.root, jobs, disabled }
}
