import manifest from '../../package.json' with { type: 'json' }
import { isStale } from '../core/compare/existing.js'
import { hasErrors } from '../core/diagnostics/diagnostic.js'
import { COMMAND } from '../core/product.js'
import { oneLine } from '../core/text.js'
import { driftText, writtenText } from '../report/drift.js'
import { graphOf } from '../report/graph.js'
import { verdict } from '../report/verdict.js'
import type { Built } from '../workspace/build.js'
import { realPath } from '../workspace/disk.js'
import { failure } from '../workspace/failure.js'
import { check, dryRun, generate, type Outcome } from '../workspace/operations.js'
import type { Request } from '../workspace/request.js'
import { parseArguments, wantsJson, type Arguments } from './arguments.js'
import type { CommandName } from './commands.js'
import { explain } from './explain.js'
import { helpText } from './help.js'
import { present, type Terminal, type View } from './terminal.js'
import { watch } from './watch.js'

const EXIT = { success: 0, error: 1, drift: 2 }

function perform(command: CommandName, args: Arguments, request: Request): [Outcome, View] {
  switch (command) {
    case 'generate':
      return args.has('dry-run')
        ? [
            dryRun(request),
            { text: ({ text }) => text, separator: '---\n', json: ({ text }) => ({ content: text }) }
          ]
        : [generate(request), { text: writtenText }]
    case 'check':
      return [
        check(request),
        {
          text: (built, paint) =>
            isStale(built.existing) ? driftText(built, request.cwd, paint) : `${verdict(built, false)}\n`
        }
      ]
    case 'graph': {
      const outcome = check(request)
      const caption = ({ output }: Built): string =>
        outcome.workflows.length > 1 ? `%% ${oneLine(output.path)}\n` : ''
      const json = ({ pipeline }: Built): object => ({ graph: graphOf(pipeline) })
      return [outcome, { text: built => caption(built) + graphOf(built.pipeline), separator: '\n', json }]
    }
    case 'explain':
      return explain(args.operand ?? '', check(request))
  }
}

async function run(args: Arguments, isJson: boolean, terminal: Terminal): Promise<number> {
  const { command } = args
  if (args.has('version') || args.has('help')) {
    terminal.stdout.write(args.has('help') ? helpText(command) : `${COMMAND} ${manifest.version}\n`)
    return EXIT.success
  }
  if (!command) {
    terminal.stderr.write(helpText())
    return EXIT.error
  }

  const once = (onAccess?: Request['onAccess']): Outcome => {
    const [outcome, view] = perform(command, args, {
      front: 'cli',
      cwd: realPath(terminal.cwd()),
      conf: args.values('conf'),
      pkg: args.values('pkg'),
      project: args.value('project'),
      output: args.value('output'),
      strict: args.has('strict'),
      force: args.has('force'),
      onAccess
    })
    present(outcome, view, isJson, terminal)
    return outcome
  }
  if (args.has('watch'))
    return watch(onAccess => {
      once(onAccess)
      terminal.stderr.write('Watching for changes; press Ctrl+C to stop.\n')
    })

  const { diagnostics, workflows } = once()
  if (hasErrors(diagnostics)) return EXIT.error
  return command === 'check' && workflows.some(({ existing }) => isStale(existing))
    ? EXIT.drift
    : EXIT.success
}

/** Runs the CLI and gives its exit status. */
export async function main(args: string[], terminal: Terminal): Promise<number> {
  const isJson = wantsJson(args)
  try {
    return await run(parseArguments(args), isJson, terminal)
  } catch (error) {
    present(failure(error), undefined, isJson, terminal)
    return EXIT.error
  }
}
