import { refresh } from '../remote/refresh.js'
import { checkedCopiesText } from '../report/copies.js'
import { paintedDiff, sourceDiff, unifiedDiff } from '../report/diff.js'
import { checkedText, writtenText } from '../report/drift.js'
import {
  planConverging,
  withFormerLibrary,
  type ConvergeOptions
} from '../workspace/operations/converge/converge.js'
import { withRefsMoved } from '../workspace/operations/move-refs.js'
import { forChecking } from '../workspace/plan/check-plan.js'
import { makePlan } from '../workspace/plan/make-plan.js'
import { withEditedSources, type Plan } from '../workspace/plan/plan.js'
import { forWriting, writePlan } from '../workspace/plan/write-plan.js'
import { absorbCommand } from './absorb.js'
import { adoptCommand } from './adopt.js'
import type { Arguments } from './arguments.js'
import type { CommandName } from './commands.js'
import { explain } from './explain.js'
import { graph } from './graph.js'
import { init } from './init.js'
import { organizationCommand } from './organization.js'
import { serverFor, type Terminal, type View } from './terminal.js'

/** Writes a plan, unless this is a dry run, and says what that did. */
async function written(assembled: Plan, options: ConvergeOptions, args: Arguments): Promise<[Plan, View]> {
  const [isDryRun, showsDiff] = [args.has('dry-run'), args.has('diff')]
  const safe = await forWriting(assembled, options)
  const plan = isDryRun ? safe : writePlan(safe, options)
  return [
    plan,
    {
      isWritten: !isDryRun,
      all: (paint, view) => writtenText(plan, { ...view, showsDiff }, paint),
      json: planned =>
        showsDiff && planned.existing.state !== 'same' ? { diff: `${unifiedDiff(planned).join('\n')}\n` } : {}
    }
  ]
}

function checked(options: ConvergeOptions): [Plan, View] {
  const plan = forChecking(planConverging(options), options.strict)
  return [
    plan,
    {
      all: (paint, view) => checkedText(plan, view, paint),
      closing: (paint, view) => checkedCopiesText(plan, view, paint)
    }
  ]
}

const planOffline = async (options: ConvergeOptions): Promise<Plan> =>
  planConverging(options.fix ? await withFormerLibrary(options) : options)

async function update(args: Arguments, options: ConvergeOptions, terminal: Terminal): Promise<[Plan, View]> {
  const to = args.value('to')
  const moved = to === undefined ? [] : withRefsMoved(to, options.selection)
  const plan = await refresh(
    { ...(await withFormerLibrary(options)), reader: options.reader.withDrafts(moved) },
    serverFor(terminal)
  )
  return written(withEditedSources(plan, moved), options, args)
}

/** Prints the workflows themselves. The edits that `--fix` would make to the sources are shown beside them. */
const printed = (plan: Plan): [Plan, View] => [
  plan,
  {
    text: ({ text }) => text,
    separator: '---\n',
    json: ({ text }) => ({ content: text }),
    aside: paint =>
      plan.files
        .flatMap(file => (file.kind === 'source' ? paintedDiff(sourceDiff(file), paint) : []))
        .map(line => `${line}\n`)
        .join('')
  }
]

/** Does a command's work, and says how to show it. */
export async function perform(
  command: CommandName,
  args: Arguments,
  options: ConvergeOptions,
  terminal: Terminal
): Promise<[Plan, View]> {
  switch (command) {
    case 'generate':
      return args.has('dry-run') && !args.has('diff')
        ? printed(await forWriting(await planOffline(options), options))
        : written(await planOffline(options), options, args)
    case 'check':
      return checked(options)
    case 'update':
      return update(args, options, terminal)
    case 'absorb':
      return absorbCommand(args, options)
    case 'adopt':
      return adoptCommand(args, terminal)
    case 'survey':
    case 'preview':
    case 'rollout':
      return organizationCommand(args, terminal)
    case 'init':
      return init(args, options)
    case 'graph':
      return graph(makePlan(options), [...args.values('changed'), ...args.operands], options.selection.cwd)
    case 'explain':
      return explain(args.operands[0] ?? '', makePlan(options))
  }
}
