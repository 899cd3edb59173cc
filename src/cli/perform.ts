import { oneLine } from '../core/text/text.js'
import { checkedText, writtenText } from '../report/drift.js'
import { graphOf } from '../report/graph.js'
import type { Request } from '../workspace/find/request.js'
import type { Built } from '../workspace/operations/build.js'
import {
  asCheck,
  asRegeneration,
  assembleAll,
  regenerate,
  type Outcome
} from '../workspace/operations/operations.js'
import type { Arguments } from './arguments.js'
import type { CommandName } from './commands.js'
import { explain } from './explain.js'
import type { Terminal, View } from './terminal.js'

async function update(request: Request, { env }: Terminal): Promise<Outcome> {
  // Only this command needs git, and what runs it.
  const { refresh } = await import('../remote/refresh.js')
  const token = (env.GH_TOKEN || env.GITHUB_TOKEN)?.trim()
  return regenerate(
    await refresh(request, {
      token,
      tokenHint: 'sign in with git, or set GH_TOKEN to a token that can read it'
    }),
    request
  )
}

function graph(outcome: Outcome): [Outcome, View] {
  const caption = ({ output }: Built): string =>
    outcome.workflows.length > 1 ? `%% ${oneLine(output.path)}\n` : ''
  const json = ({ pipeline }: Built): object => ({ graph: graphOf(pipeline) })
  return [outcome, { text: built => caption(built) + graphOf(built.pipeline), separator: '\n', json }]
}

const DRY_RUN: View = {
  text: ({ text }) => text,
  separator: '---\n',
  json: ({ text }) => ({ content: text })
}

/** Does a command's work, and says how to show it. */
export async function perform(
  command: CommandName,
  args: Arguments,
  request: Request,
  terminal: Terminal
): Promise<[Outcome, View]> {
  switch (command) {
    case 'generate':
      return args.has('dry-run')
        ? [asRegeneration(assembleAll(request), request), DRY_RUN]
        : [regenerate(assembleAll(request), request), { text: writtenText }]
    case 'check':
      return [
        asCheck(assembleAll(request), request),
        { text: (built, paint) => checkedText(built, request.cwd, paint) }
      ]
    case 'update':
      return [await update(request, terminal), { text: writtenText }]
    case 'init':
      return (await import('./init.js')).init(args, request)
    case 'graph':
      return graph(assembleAll(request))
    case 'explain':
      return explain(args.operand ?? '', assembleAll(request))
  }
}
