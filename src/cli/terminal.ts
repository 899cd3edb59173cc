import { hasErrors } from '../core/diagnostics/diagnostic.js'
import { serverOf, type Server } from '../remote/server.js'
import { tally } from '../report/diagnostics.js'
import { prunedText } from '../report/drift.js'
import { diagnosticsText, folded } from '../report/folding.js'
import { planJson } from '../report/json.js'
import { ansiColour, noColour, type Paint } from '../report/paint.js'
import type { PlanView } from '../report/plan-view.js'
import { realPath } from '../workspace/files/disk.js'
import type { Plan, PlannedWorkflow } from '../workspace/plan/plan.js'

export interface Stream {
  readonly isTTY?: boolean
  write(text: string): unknown
}

/** All that the CLI touches of its process. */
export interface Terminal {
  readonly stdout: Stream
  readonly stderr: Stream
  readonly env: Readonly<Record<string, string | undefined>>
  cwd(): string
}

/** How one command shows each workflow, and what it has to say of none. */
export interface View {
  /** The plan's files are now on disk. */
  readonly isWritten?: boolean
  readonly whole?: { readonly text: (paint: Paint) => string; readonly json: () => object }
  /** It ends with status 1, though nothing went wrong in running it. */
  readonly isFailure?: boolean
  readonly text?: (planned: PlannedWorkflow, paint: Paint, view: PlanView) => string
  readonly separator?: string
  /** What goes to stderr, since stdout is for a program or a file. */
  readonly aside?: (paint: Paint) => string
  /** What comes after the workflows. */
  readonly closing?: (paint: Paint, view: PlanView) => string
  /** In place of `text`, for all the workflows. */
  readonly all?: (paint: Paint, view: PlanView) => string
  readonly json?: (planned: PlannedWorkflow) => object
}

const paintFor = ({ isTTY }: Stream, { env }: Terminal): Paint =>
  isTTY && !env.NO_COLOR && env.TERM !== 'dumb' ? ansiColour : noColour

/** Prints results to stdout and diagnostics to stderr, or both as one JSON document. */
export function present(plan: Plan, view: View | undefined, isJson: boolean, terminal: Terminal): void {
  const shown = {
    isWritten: !!view?.isWritten,
    server: serverOf(terminal.env),
    folder: realPath(terminal.cwd())
  }
  if (isJson) {
    terminal.stdout.write(
      planJson(plan, shown, view?.json, hasErrors(plan.diagnostics) ? undefined : view?.whole?.json())
    )
    return
  }
  const { diagnostics, workflows } = plan
  if (diagnostics.length > 0) {
    const paint = paintFor(terminal.stderr, terminal)
    const isWorthCounting =
      (diagnostics.length > 1 && folded(diagnostics).groups.length > 0) || (view && hasErrors(diagnostics))
    const count = isWorthCounting
      ? [`${tally(diagnostics)}${hasErrors(diagnostics) ? '; nothing was written' : ''}.\n`]
      : []
    terminal.stderr.write([diagnosticsText(diagnostics, 'cli', paint), ...count].join('\n'))
  }
  if (!view || (workflows.length === 0 && hasErrors(diagnostics))) return
  if (view.aside) terminal.stderr.write(view.aside(paintFor(terminal.stderr, terminal)))
  const paint = paintFor(terminal.stdout, terminal)
  const each =
    view.all?.(paint, shown) ??
    workflows.map(planned => view.text?.(planned, paint, shown)).join(view.separator ?? '')
  terminal.stdout.write(
    each + (view.closing?.(paint, shown) ?? '') + prunedText(plan) + (view.whole?.text(paint) ?? '') ||
      'No workflow is listed.\n'
  )
}

/** The server that the environment names, with the user's token. */
export const serverFor = ({ env }: Terminal): Server => ({
  url: serverOf(env),
  token: (env.GH_TOKEN || env.GITHUB_TOKEN)?.trim(),
  tokenHint: 'sign in with git, or set GH_TOKEN to a token that can read the repository'
})
