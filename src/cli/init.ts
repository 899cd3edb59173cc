import { isStale } from '../core/changes/existing.js'
import { idReadsIn } from '../core/derive/import/id-reads.js'
import { usage } from '../core/diagnostics/problem.js'
import { COMMAND, manualPage } from '../core/text/product.js'
import { placeOf } from '../core/text/source-file.js'
import { listOf, oneLine, plural } from '../core/text/text.js'
import { get } from '../core/yaml/tree.js'
import { mendCommand, verdict } from '../report/verdict.js'
import { DRIFT_CHECK_PATH, initFrom, initStarter } from '../workspace/operations/init.js'
import type { PlanOptions } from '../workspace/plan/options.js'
import type { Plan, PlannedWorkflow } from '../workspace/plan/plan.js'
import type { Arguments } from './arguments.js'
import type { View } from './terminal.js'

const numbered = (steps: readonly string[]): string[] => [
  '',
  'Next:',
  ...steps.map((step, index) => `  ${index + 1}. ${step}`),
  ''
]

const CHECK_STEP = `Have pull requests checked for drift, with "mode: check": ${manualPage('action.md')}`

function afterStarter(planned: PlannedWorkflow, created: readonly string[], cwd: string): string[] {
  const isRenamed = !planned.output.path.endsWith('/ci.yml')
  return [
    verdict(planned, true),
    ...(isRenamed
      ? [
          `The name ci.yml was taken, so the new workflow has another. To turn a workflow that you have into sources, use ${COMMAND} init --from <workflow>.`
        ]
      : []),
    ...numbered([
      `Put your own jobs in ${planned.layout.configuration.path.replace(/[^/]*$/, '')}.`,
      `Run ${mendCommand(planned, cwd)}`,
      'Commit the sources and the workflows, and have branch protection require "CI passed".',
      created.includes(DRIFT_CHECK_PATH) ? 'Require "Workflows are up to date" too.' : CHECK_STEP
    ])
  ]
}

function afterImport(planned: PlannedWorkflow, cwd: string): string[] {
  const path = oneLine(planned.output.path)
  const { stages: names = [] } = planned.pipeline.sources.configuration
  const stages = `${plural(planned.pipeline.jobs.length, 'job')} in ${plural(names.length, 'stage')} (${listOf(names)})`
  if (!isStale(planned.existing))
    return [
      `The sources have ${stages}, and mean the same as ${path}, which is left as it was.`,
      ...numbered([
        `Before you edit anything, run ${mendCommand(planned, cwd)}\n     That adds the header which allows the workflow to be regenerated later.`,
        'Commit the sources and the workflow.',
        CHECK_STEP
      ])
    ]

  // A check goes by its job's id only when the job has no name.
  const renamed = planned.pipeline.jobs
    .filter(job => !get(job.body, 'name'))
    .map(({ sourceId, id }) => `  ${sourceId} -> ${id}`)
  const reads = [...new Set(idReadsIn(planned.pipeline).map(placeOf))].map(place => `  ${oneLine(place)}`)
  return [
    `The package has ${stages}. ${path} is left as it was.`,
    ...(renamed.length > 0
      ? ['These check names will change, and branch protection may require the old ones:', ...renamed]
      : ['The jobs\' ids will change. The names of their checks will not, since each job has a "name".']),
    ...(reads.length > 0
      ? [
          "These lines use jobs' ids as data, which could not be rewritten. Check them against the new ids:",
          ...reads
        ]
      : []),
    ...numbered([
      `Run ${mendCommand(planned, cwd)}\n     The first run needs --force, since the jobs' ids change.`,
      'Commit the sources and the workflow.',
      CHECK_STEP
    ])
  ]
}

export function init(args: Arguments, options: PlanOptions): [Plan, View] {
  const [from, packageId] = [args.value('from'), args.value('as-package')]
  if (from === undefined && packageId !== undefined)
    throw usage('--as-package needs --from', `write ${COMMAND} init --from <workflow> --as-package <id>`)
  const { plan, created } = from === undefined ? initStarter(options) : initFrom(from, packageId, options)
  const text = (planned: PlannedWorkflow): string =>
    [
      ...created.map(file => `Wrote ${oneLine(file)}.`),
      ...(from === undefined
        ? afterStarter(planned, created, options.selection.cwd)
        : afterImport(planned, options.selection.cwd))
    ].join('\n')
  return [plan, { isWritten: from === undefined, text, json: () => ({ created }) }]
}
