import path from 'node:path'
import { jobsTouched } from '../core/assemble/link/paths/touched.js'
import { oneLine } from '../core/text/text.js'
import { graphOf } from '../report/graph.js'
import { relativePath, resolveTyped } from '../workspace/files/repository.js'
import type { Plan, PlannedWorkflow } from '../workspace/plan/plan.js'
import type { View } from './terminal.js'

/** git puts a name with unusual characters in quotes, and its bytes in octal. */
const unquoted = (file: string): string =>
  /^".*"$/.test(file)
    ? file.slice(1, -1).replace(/(?:\\[0-7]{3})+|\\(.)/g, (octal, sign?: string) =>
        sign === undefined
          ? Buffer.from(
              octal
                .split('\\')
                .slice(1)
                .map(byte => parseInt(byte, 8))
            ).toString()
          : /[a-z]/.test(sign)
            ? '\t'
            : sign
      )
    : file

/** Files go by their paths from the repository root, as git prints them; one with `./` or `../` is from here. */
const fromRoot = (file: string, root: string, cwd: string): string =>
  path.isAbsolute(file) || /^\.\.?[/\\]/.test(file)
    ? relativePath(root, resolveTyped(cwd, file))
    : file.replaceAll(path.sep, '/')

/** @param changed The files whose jobs to mark, if any. */
export function graph(plan: Plan, changed: readonly string[], cwd: string): [Plan, View] {
  const touchedIn = ({ pipeline, layout, output }: PlannedWorkflow): Set<string> | undefined =>
    changed.length > 0
      ? jobsTouched(
          pipeline,
          changed.map(file => fromRoot(unquoted(file), layout.root, cwd)),
          output.path
        )
      : undefined
  const caption = ({ output }: PlannedWorkflow): string =>
    plan.workflows.length > 1 ? `%% ${oneLine(output.path)}\n` : ''
  const json = (planned: PlannedWorkflow): object => {
    const touched = touchedIn(planned)
    return {
      graph: graphOf(planned.pipeline, touched),
      runs: touched && planned.pipeline.jobs.flatMap(({ id }) => (touched.has(id) ? id : []))
    }
  }
  return [
    plan,
    {
      text: planned => caption(planned) + graphOf(planned.pipeline, touchedIn(planned)),
      separator: '\n',
      json
    }
  ]
}
