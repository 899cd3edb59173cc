import { usage } from '../core/diagnostics/problem.js'
import { adoptedJson, adoptedText } from '../report/adopted.js'
import type { Paint } from '../report/paint.js'
import { realPath } from '../workspace/files/disk.js'
import { adopt } from '../workspace/operations/adopt/adopt.js'
import { emptyPlan, type Plan } from '../workspace/plan/plan.js'
import type { Arguments } from './arguments.js'
import { progressOn } from './progress.js'
import type { Terminal, View } from './terminal.js'

export function adoptCommand(args: Arguments, terminal: Terminal): [Plan, View] {
  const [library, from] = [args.value('library'), args.value('from')]
  if (library === undefined || from === undefined)
    throw usage(
      `adopt needs --${library === undefined ? 'library' : 'from'}`,
      'write --library <its folder on this machine> --from <owner>/<repo>[/<folder>]@<ref>'
    )
  const [cwd, isDryRun] = [realPath(terminal.cwd()), args.has('dry-run')]
  const { onProgress, clear } = progressOn(terminal)
  try {
    const adopted = adopt({
      checkouts: args.operands,
      library,
      from,
      cwd,
      isDryRun,
      takesAll: args.has('all'),
      onProgress
    })
    const whole = {
      text: (paint: Paint) => adoptedText(adopted, isDryRun, cwd, paint),
      json: () => adoptedJson(adopted, isDryRun)
    }
    return [emptyPlan(adopted.diagnostics), { whole }]
  } finally {
    clear()
  }
}
