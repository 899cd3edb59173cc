import type { Report } from '../../core/diagnostics/problem.js'
import { uniqueBy } from '../../core/text/collections.js'
import { localSources, type Layout } from '../find/layout.js'

/** Reports two workflows with one file, and a workflow that would overwrite a source. */
export function checkOutputs(layouts: readonly Layout[], report: Report): void {
  const outputs = layouts.flatMap(({ output, configuration }) =>
    output ? [{ ...output, configuration }] : []
  )
  // Case is ignored, as it is on the file systems of Windows and macOS.
  uniqueBy(
    outputs,
    ({ real }) => real.toLowerCase(),
    (repeat, first) => {
      report({
        code: 'output-conflict',
        at: repeat.namedAt ?? repeat.configuration.path,
        message:
          first.configuration === repeat.configuration
            ? `${first.path} and ${repeat.path} are the same file on a system that ignores letter case`
            : `${first.configuration.path} and ${repeat.configuration.path} both write ${repeat.path}`,
        related: first.namedAt && [{ at: first.namedAt, message: 'the other output is set here' }],
        hint:
          first.configuration === repeat.configuration
            ? 'rename one of the two'
            : 'give each workflow a file of its own'
      })
    }
  )
  const sources = new Set(layouts.flatMap(localSources).map(({ real }) => real))
  for (const { real, path, namedAt } of outputs)
    if (sources.has(real))
      report({
        code: 'output-conflict',
        at: namedAt,
        message: `the output ${path} is one of the sources`,
        hint: 'write the workflow to a file of its own, under .github/workflows'
      })
}
