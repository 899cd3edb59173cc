import type { Pipeline } from '../../assemble/link/pipeline.js'
import { Refusal, type Problem, type Report } from '../../diagnostics/problem.js'
import { suggest } from '../../diagnostics/suggest.js'
import { isGenerated } from '../../emit/header.js'
import { DIRECTIVES } from '../../sources/hooks.js'
import { SEPARATOR } from '../../sources/ids.js'
import { isPresent } from '../../text/collections.js'
import type { SourceFile } from '../../text/source-file.js'
import { quote } from '../../text/text.js'
import { WORKFLOW_KEYS } from '../../workflow/root.js'
import { readYaml } from '../../yaml/read.js'
import { asMapping, entriesOf, find, get, nameOf, textOf, type Mapping } from '../../yaml/tree.js'

export const notImportable = (at: Problem['at'], message: string, hint: string): Refusal =>
  new Refusal({ code: 'not-importable', at, message, hint })

/** The workflow in a file, with what stands in the way of an import reported. */
export function workflowIn(file: SourceFile, report: Report): Mapping | undefined {
  if (file.text.trim() !== '' && isGenerated(file.text))
    throw notImportable(
      file.path,
      'this workflow is already generated',
      'edit the sources that its header lists'
    )
  const document = readYaml(file, report)
  if (!document) return undefined
  const workflow = asMapping(document.root)
  if (document.hasMergeKeys)
    throw notImportable(
      file.path,
      'GitHub does not accept "<<", so this is not a working workflow',
      'write the merged keys out first'
    )
  if (!workflow || !find(workflow, 'on') || entriesOf(get(workflow, 'jobs')).length === 0)
    throw notImportable(
      file.path,
      'this is not a workflow: it needs "on" and at least one job under "jobs"',
      'name a file under .github/workflows'
    )

  const known = [...WORKFLOW_KEYS, 'jobs']
  for (const { key } of workflow.entries.filter(member => !known.includes(nameOf(member))))
    report({
      code: 'unknown-key',
      at: key.span,
      message: `unknown key ${quote(textOf(key))} in the workflow`,
      hint: suggest(textOf(key), known, 'the keys here are')
    })
  const jobs = entriesOf(get(workflow, 'jobs'))
  for (const { key } of jobs.filter(job => nameOf(job).includes(SEPARATOR)))
    report(
      notImportable(
        key.span,
        `the job id ${quote(textOf(key))} has "${SEPARATOR}", which is kept for the ids of packages' jobs`,
        'rename the job first; give it a "name" to keep its check'
      ).problem
    )
  for (const { key } of jobs
    .flatMap(job => entriesOf(job.value))
    .filter(member => [...DIRECTIVES, 'wait_for_stage'].includes(nameOf(member))))
    report({
      code: 'unknown-key',
      at: key.span,
      message: `GitHub does not know the key ${quote(textOf(key))}`,
      hint: 'remove it'
    })
  return {
    ...workflow,
    below: [...(workflow.below ?? []), ...[workflow.comment].filter(isPresent), ...document.closing],
    entries: workflow.entries.filter(member => known.includes(nameOf(member)))
  }
}

/** Such a value is empty today. Assembly would give it, and so change what the workflow does. */
export function refuseHiddenReads({ jobs }: Pipeline, report: Report): void {
  for (const job of jobs)
    for (const need of job.needs)
      if (need.reason === 'read')
        report(
          notImportable(
            need.at,
            `this reads job ${quote(need.id)}, which is not in the "needs" of ${quote(job.id)}, so it is empty today and would not be after the import`,
            'add that job to "needs" first, or remove this'
          ).problem
        )
}
