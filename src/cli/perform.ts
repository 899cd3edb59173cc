import { hasErrors } from '../core/diagnostics/diagnostic.js'
import { refresh } from '../remote/refresh.js'
import { checkedText, writtenText } from '../report/drift.js'
import { shelfWith } from '../workspace/files/drafts.js'
import type { FileChange } from '../workspace/files/write.js'
import type { Request } from '../workspace/find/request.js'
import { assembleAll } from '../workspace/operations/assemble-all.js'
import { asCheck } from '../workspace/operations/check.js'
import { withRefsMoved } from '../workspace/operations/move-refs.js'
import type { Outcome } from '../workspace/operations/outcome.js'
import { asRegeneration, regenerate } from '../workspace/operations/regenerate.js'
import { absorbCommand } from './absorb.js'
import type { Arguments } from './arguments.js'
import type { CommandName } from './commands.js'
import { explain } from './explain.js'
import { graph } from './graph.js'
import { init } from './init.js'
import { adoptCommand, previewCommand } from './organization.js'
import type { Terminal, View } from './terminal.js'

const asWritten = (outcome: Outcome): [Outcome, View] => [
  outcome,
  { all: paint => writtenText(outcome, paint) }
]

/** Changed sources are shown before the lock that they lead to. */
function withSources(outcome: Outcome, sources: readonly FileChange[]): Outcome {
  const [first, ...others] = outcome.workflows
  return first
    ? { ...outcome, workflows: [{ ...first, stored: [...sources, ...first.stored] }, ...others] }
    : { ...outcome, stored: [...sources, ...outcome.stored] }
}

async function update(args: Arguments, request: Request, { env }: Terminal): Promise<[Outcome, View]> {
  const token = (env.GH_TOKEN || env.GITHUB_TOKEN)?.trim()
  const to = args.value('to')
  const moved = to === undefined ? [] : withRefsMoved(to, request)
  const access = { token, tokenHint: 'sign in with git, or set GH_TOKEN to a token that can read it' }
  const fetched = await refresh({ ...request, shelf: shelfWith(moved) }, access)
  const outcome = hasErrors(fetched.diagnostics) ? fetched : withSources(fetched, moved)
  return asWritten(args.has('dry-run') ? asRegeneration(outcome, request) : regenerate(outcome, request))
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
        : asWritten(regenerate(assembleAll(request), request))
    case 'check':
      return [
        asCheck(assembleAll(request), request),
        { text: (built, paint) => checkedText(built, request.cwd, paint) }
      ]
    case 'update':
      return update(args, request, terminal)
    case 'absorb':
      return absorbCommand(args, request)
    case 'adopt':
      return adoptCommand(args, request, terminal)
    case 'preview':
      return previewCommand(args, request, terminal)
    case 'init':
      return init(args, request)
    case 'graph':
      return graph(assembleAll(request), [...args.values('changed'), ...args.operands], request.cwd)
    case 'explain':
      return explain(args.operands[0] ?? '', assembleAll(request))
  }
}
