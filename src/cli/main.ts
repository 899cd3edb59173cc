import product from '../../package.json' with { type: 'json' }
import { hasErrors } from '../core/diagnostics/diagnostic.js'
import { usage } from '../core/diagnostics/problem.js'
import { COMMAND } from '../core/text/product.js'
import { repositoryInEnvironment } from '../remote/server.js'
import { realPath } from '../workspace/files/disk.js'
import { SourceReader } from '../workspace/files/source-reader.js'
import type { ConvergeOptions } from '../workspace/operations/converge/converge.js'
import { hasDrift } from '../workspace/plan/check-plan.js'
import { failedPlan, type Plan } from '../workspace/plan/plan.js'
import { parseArguments, wantsJson, type Arguments } from './arguments.js'
import { helpText } from './help.js'
import { perform } from './perform.js'
import { present, type Terminal, type View } from './terminal.js'
import { watch } from './watch.js'

const EXIT = { success: 0, error: 1, drift: 2 }

async function run(args: Arguments, isJson: boolean, terminal: Terminal): Promise<number> {
  const { command } = args
  if (args.has('version') || args.has('help')) {
    terminal.stdout.write(args.has('help') ? helpText(command) : `${COMMAND} ${product.version}\n`)
    return EXIT.success
  }
  if (!command) {
    if (isJson) throw usage('no command is given', `run ${COMMAND} --help`)
    terminal.stderr.write(helpText())
    return EXIT.error
  }

  const once = async (reader: SourceReader): Promise<Plan & Pick<View, 'isFailure'>> => {
    const options: ConvergeOptions = {
      selection: {
        front: 'cli',
        cwd: realPath(terminal.cwd()),
        conf: args.values('conf'),
        pkg: args.values('pkg'),
        project: args.value('project'),
        output: args.value('output')
      },
      reader,
      strict: args.has('strict'),
      force: args.has('force'),
      fix: args.has('fix'),
      repository: repositoryInEnvironment(terminal.env),
      prune: args.has('prune') && !args.has('dry-run')
    }
    const [plan, view] = await perform(command, args, options, terminal)
    present(plan, view, isJson, terminal)
    return { ...plan, isFailure: view.isFailure }
  }
  if (args.has('watch'))
    return watch(async onAccess => {
      await once(new SourceReader(onAccess))
      terminal.stderr.write('Watching for changes; press Ctrl+C to stop.\n')
    })

  const plan = await once(new SourceReader())
  if (plan.isFailure === true || hasErrors(plan.diagnostics)) return EXIT.error
  return command === 'check' && hasDrift(plan) ? EXIT.drift : EXIT.success
}

/** Runs the CLI and gives its exit status. */
export async function main(args: string[], terminal: Terminal): Promise<number> {
  const isJson = wantsJson(args)
  try {
    return await run(parseArguments(args), isJson, terminal)
  } catch (error) {
    present(failedPlan(error), undefined, isJson, terminal)
    return EXIT.error
  }
}
