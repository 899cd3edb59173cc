import { reporterOf, type Report } from '../../diagnostics/problem.js'
import { suggest } from '../../diagnostics/suggest.js'
import { NO_STAGE } from '../../sources/hooks.js'
import { changersOf, type Sources } from '../../sources/sources.js'
import { oneLine, quote } from '../../text/text.js'
import { textOf } from '../../yaml/tree.js'

/** Checks that each job has a stage in a staged pipeline, and none in another. */
export function checkPlacement(sources: Sources, report: Report): void {
  const { stages, file } = sources.configuration
  if (stages?.length === 0) return
  const [known, changers] = [new Set(stages), changersOf(sources)]
  const refuse = reporterOf('unknown-stage', report)

  for (const source of [...sources.packages, ...changers]) {
    const named = [
      ...source.stageKeys,
      ...('entry' in source && source.entry?.stage ? [source.entry.stage] : [])
    ]
    for (const key of named.filter(one => !known.has(textOf(one))).slice(0, stages ? undefined : 1))
      if (stages)
        refuse(
          key,
          `${file.path} has no stage ${quote(textOf(key))}`,
          suggest(textOf(key), stages, 'add the stage to "stages" in that file, or use one of')
        )
      else
        refuse(
          key,
          `this names the stage ${quote(textOf(key))}, but ${file.path} has no "stages"`,
          `list the stages in that file, or ${source.stageKeys.includes(key) ? 'put these jobs under "jobs"' : 'remove this key'}`
        )
  }
  if (!stages) return

  for (const { id, hooks, entry, isWhole } of sources.packages) {
    const loose = hooks.find(({ stage }) => stage === NO_STAGE)
    if (loose && !entry?.stage)
      report({
        code: 'unknown-stage',
        at: (entry?.uses ?? loose.key).span,
        message: `package ${quote(id)} has jobs under "jobs", and this pipeline needs a stage for each job`,
        related: entry ? [{ at: loose.key.span, message: 'this job has no stage' }] : [],
        hint: `give its entry in "packages" a stage, as in {uses: ${entry ? oneLine(textOf(entry.uses)) : '<path>'}, stage: ${stages[0] ?? ''}}, or put its jobs under "hooks"`
      })
    else if (!loose && entry?.stage && isWhole)
      refuse(
        entry.stage,
        `package ${quote(id)} has no "jobs" to put into this stage`,
        'remove "stage": the package\'s "hooks" already say which stage each job is in'
      )
  }
  for (const { key, stage, directive, body } of changers.flatMap(({ hooks }) => hooks))
    if (stage === NO_STAGE && body && !directive)
      refuse(
        key,
        `job ${quote(textOf(key))} is in no stage, and this pipeline has stages`,
        'put the job under "hooks", below the name of a stage; to change another file\'s job, add "extend: true"'
      )
}
