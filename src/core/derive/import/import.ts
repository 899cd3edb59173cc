import { readConfiguration } from '../../assemble/expand/configure.js'
import { changesIn, comparisonOf } from '../../changes/changes.js'
import { compile, type CompiledWorkflow } from '../../compile.js'
import { CODES } from '../../diagnostics/codes.js'
import type { Problem, Report } from '../../diagnostics/problem.js'
import { readPackage } from '../../sources/package.js'
import { readProject } from '../../sources/project.js'
import type { Kind } from '../../sources/validators.js'
import { phraseText } from '../../text/phrase.js'
import { schemaComment } from '../../text/product.js'
import { SourceFile } from '../../text/source-file.js'
import { listOf } from '../../text/text.js'
import { meansTheSame } from '../../workflow/meaning.js'
import { entriesOf, get } from '../../yaml/tree.js'
import { draftOf, packageFile, sourceText, type DraftedSources, type Plan } from './draft.js'
import { NO_SURROUNDINGS, notImportable, refuseHiddenReads, workflowIn } from './importable.js'
import { stagesOf } from './stages.js'

/** Compiles drafts, whose places are still the workflow's, or else their texts. */
function compiled(
  files: readonly [SourceFile, SourceFile],
  draft: DraftedSources | undefined,
  { packageId }: Plan,
  report: Report
): CompiledWorkflow | undefined {
  const configuration = readConfiguration(files[0], report, { tree: draft?.configuration })
  const owner = packageId === undefined ? undefined : readPackage(files[1], report, { tree: draft?.jobs })
  const project = packageId === undefined ? readProject(files[1], report, { tree: draft?.jobs }) : undefined
  const sources = configuration && {
    configuration,
    packages: owner ? [owner] : [],
    project,
    isComplete: true
  }
  return sources && compile(sources, NO_SURROUNDINGS, report)
}

/** Turns a workflow into sources. Gives nothing after an error, which is reported at the workflow's own line. */
export function importWorkflow(
  file: SourceFile,
  plan: Plan,
  report: Report
): Map<string, string> | undefined {
  const errors: Problem[] = []
  // Warnings are left for the new sources, where they can be mended.
  const note: Report = problem => {
    if (CODES[problem.code] === 'warning') return
    errors.push(problem)
    report(problem)
  }
  const workflow = workflowIn(file, note)
  if (!workflow || errors.length > 0) return undefined
  const jobs = entriesOf(get(workflow, 'jobs'))
  const asProject = { output: plan.output }
  const flat = compiled([file, file], draftOf(workflow, [{ name: 'all', jobs }], asProject), asProject, note)
  if (flat) refuseHiddenReads(flat.pipeline, note)
  if (!flat || errors.length > 0) return undefined

  const stages = stagesOf(jobs, flat.pipeline)
  const textsOf = ({ configuration, jobs: hooks }: DraftedSources, kind: Kind) =>
    [sourceText('configuration', configuration), sourceText(kind, hooks)] as const
  const [configuration, project] = textsOf(draftOf(workflow, stages, asProject), 'project')
  const again = compiled(
    [new SourceFile('configuration.yml', configuration), new SourceFile('project.yml', project)],
    undefined,
    asProject,
    note
  )
  if (again && !meansTheSame(workflow, again.workflow)) {
    const differences = changesIn(comparisonOf(workflow, again.workflow), []).map(({ message }) =>
      phraseText(message)
    )
    throw notImportable(
      file.path,
      `the sources would not give the same workflow: ${listOf(differences, 'and', 3)}`,
      'remove keys that have no value, and try again'
    )
  }
  if (errors.length > 0) return undefined
  if (plan.packageId === undefined)
    return new Map([
      ['configuration.yml', configuration],
      ['project.yml', project]
    ])

  const draft = draftOf(workflow, stages, plan)
  compiled([file, file], draft, plan, note)
  if (errors.length > 0) return undefined
  const [withPackage, owner] = textsOf(draft, 'package')
  return new Map([
    ['configuration.yml', withPackage],
    [packageFile(plan.packageId), owner],
    ['project.yml', emptyProject(plan.packageId)]
  ])
}

const emptyProject = (id: string): string =>
  `${schemaComment('project')}\n\n# This repository's own jobs, and its changes to those of package ${id}.\nhooks: {}\n`
