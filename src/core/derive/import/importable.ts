import { readConfiguration } from '../../assemble/expand/configure.js'
import type { Pipeline } from '../../assemble/link/pipeline.js'
import { compile } from '../../compile.js'
import { CODES } from '../../diagnostics/codes.js'
import { collect, Refusal, type Problem, type Report } from '../../diagnostics/problem.js'
import { suggest } from '../../diagnostics/suggest.js'
import { isGenerated } from '../../emit/header.js'
import { DIRECTIVES } from '../../sources/hooks.js'
import { isPresent } from '../../text/collections.js'
import type { SourceFile } from '../../text/source-file.js'
import { quote } from '../../text/text.js'
import { meansTheSame } from '../../workflow/meaning.js'
import { WORKFLOW_KEYS } from '../../workflow/root.js'
import { stepsOf } from '../../workflow/steps.js'
import { readYaml } from '../../yaml/read.js'
import {
  asMapping,
  entriesOf,
  find,
  get,
  nameOf,
  scalar,
  set,
  textOf,
  type Mapping
} from '../../yaml/tree.js'

const OUR_JOB_KEYS = [...DIRECTIVES, 'wait_for_stage', 'enabled', 'include', 'paths']

/** For a workflow that is only compared, and never written. */
export const NO_SURROUNDINGS = {
  command: '',
  pinOf: () => undefined,
  existing: () => undefined
}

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
  for (const { key } of jobs
    .flatMap(job => [job.value, ...stepsOf(job.value)].flatMap(entriesOf))
    .filter(member => OUR_JOB_KEYS.includes(nameOf(member))))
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

/** A workflow that sources can give as it is, or else the first reason why not. */
export function soundWorkflowIn(file: SourceFile): Mapping | Problem {
  const { problems, result } = collect(report => {
    const workflow = workflowIn(file, report)
    const configuration =
      workflow && readConfiguration(file, report, { tree: set(workflow, 'version', scalar(1)) })
    if (!workflow || !configuration) return undefined
    const sources = { configuration, packages: [], project: undefined, isComplete: true }
    const compiled = compile(sources, NO_SURROUNDINGS, report)
    return compiled && meansTheSame(workflow, compiled.workflow) ? workflow : undefined
  })
  return (
    problems.find(({ code }) => CODES[code] !== 'warning') ??
    result ??
    notImportable(file.path, 'no sources would give the same workflow', 'remove keys that have no value')
      .problem
  )
}
