import { hasErrors } from '../core/diagnostics/diagnostic.js'
import { diagnosticText, tally } from '../report/diagnostics.js'
import { prunedText } from '../report/drift.js'
import { outcomeJson } from '../report/json.js'
import { ansiColour, noColour, type Paint } from '../report/paint.js'
import type { Built } from '../workspace/operations/build.js'
import type { Outcome } from '../workspace/operations/outcome.js'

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
  readonly whole?: { readonly text: (paint: Paint) => string; readonly json: () => object }
  /** It ends with status 1, though nothing went wrong in running it. */
  readonly isFailure?: boolean
  readonly text?: (built: Built, paint: Paint) => string
  readonly separator?: string
  /** In place of `text`, for all the workflows. */
  readonly all?: (paint: Paint) => string
  readonly json?: (built: Built) => object
}

const paintFor = ({ isTTY }: Stream, { env }: Terminal): Paint =>
  isTTY && !env.NO_COLOR && env.TERM !== 'dumb' ? ansiColour : noColour

/** Prints results to stdout and diagnostics to stderr, or both as one JSON document. */
export function present(outcome: Outcome, view: View | undefined, isJson: boolean, terminal: Terminal): void {
  if (isJson) {
    terminal.stdout.write(
      outcomeJson(
        outcome,
        terminal.cwd(),
        view?.json,
        hasErrors(outcome.diagnostics) ? undefined : view?.whole?.json()
      )
    )
    return
  }
  const { diagnostics, workflows } = outcome
  if (diagnostics.length > 0) {
    const paint = paintFor(terminal.stderr, terminal)
    const isWorthCounting = diagnostics.length > 1 || (view && hasErrors(diagnostics))
    const count = isWorthCounting
      ? [`${tally(diagnostics)}${hasErrors(diagnostics) ? '; nothing was written' : ''}.\n`]
      : []
    terminal.stderr.write([...diagnostics.map(one => diagnosticText(one, paint)), ...count].join('\n'))
  }
  if (!view || (workflows.length === 0 && hasErrors(diagnostics))) return
  const paint = paintFor(terminal.stdout, terminal)
  const each =
    view.all?.(paint) ?? workflows.map(built => view.text?.(built, paint)).join(view.separator ?? '')
  terminal.stdout.write(
    each + prunedText(outcome) + (view.whole?.text(paint) ?? '') || 'No workflow is listed.\n'
  )
}
