import { usage } from '../core/diagnostics/problem.js'
import { digits } from '../core/text/text.js'
import { adoptedJson, adoptedText } from '../report/adopted.js'
import type { Paint } from '../report/paint.js'
import { previewedJson, previewedText } from '../report/previewed.js'
import { realPath } from '../workspace/files/disk.js'
import { adopt } from '../workspace/operations/adopt/adopt.js'
import type { Progress } from '../workspace/operations/checkouts.js'
import { preview, type PreviewOptions } from '../workspace/operations/preview.js'
import { emptyPlan, type Plan } from '../workspace/plan/plan.js'
import type { Arguments } from './arguments.js'
import type { Terminal, View } from './terminal.js'

// The commands that work on many checkouts.

/** One line that rewrites itself, on a terminal only. */
function progressOn({ stderr }: Terminal): { onProgress: Progress; clear: () => void } {
  let shown = 0
  const onProgress: Progress = (doing, done, all) => {
    if (!stderr.isTTY || performance.now() < shown) return
    stderr.write(`\r\x1b[K${doing}: ${digits(done)} of ${digits(all)}`)
    shown = performance.now() + 100
  }
  return { onProgress, clear: () => shown > 0 && stderr.write('\r\x1b[K') }
}

function withOptions<Result>(
  args: Arguments,
  terminal: Terminal,
  work: (options: PreviewOptions) => Result
): Result {
  const [library, from] = [args.value('library'), args.value('from')]
  const ref = args.command === 'adopt' ? '@<ref>' : ''
  if (library === undefined || from === undefined)
    throw usage(
      `${args.command ?? ''} needs --${library === undefined ? 'library' : 'from'}`,
      `write --library <its folder on this machine> --from <owner>/<repo>[/<folder>]${ref}`
    )
  const { onProgress, clear } = progressOn(terminal)
  try {
    return work({
      checkouts: args.operands,
      library,
      from,
      cwd: realPath(terminal.cwd()),
      strict: args.has('strict'),
      onProgress
    })
  } finally {
    clear()
  }
}

export function adoptCommand(args: Arguments, terminal: Terminal): [Plan, View] {
  const isDryRun = args.has('dry-run')
  const adopted = withOptions(args, terminal, options =>
    adopt({ ...options, isDryRun, takesAll: args.has('all') })
  )
  const whole = {
    text: (paint: Paint) => adoptedText(adopted, isDryRun, realPath(terminal.cwd()), paint),
    json: () => adoptedJson(adopted, isDryRun)
  }
  return [emptyPlan(adopted.diagnostics), { whole }]
}

export function previewCommand(args: Arguments, terminal: Terminal): [Plan, View] {
  const previewed = withOptions(args, terminal, options => preview(options))
  const whole = {
    text: (paint: Paint) => previewedText(previewed, paint),
    json: () => previewedJson(previewed)
  }
  return [
    emptyPlan(previewed.diagnostics),
    { whole, isFailure: previewed.repositories.some(({ state }) => state === 'broken') }
  ]
}
