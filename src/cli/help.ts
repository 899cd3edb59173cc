import { COMMAND, manualPage } from '../core/text/product.js'
import {
  COMMANDS,
  FLAGS,
  GROUPS,
  type Command,
  type CommandName,
  type Flag,
  type FlagName
} from './commands.js'

const COMMON_FLAGS: readonly FlagName[] = ['conf', 'strict', 'format', 'dry-run', 'help', 'version']

type Row = readonly [string, string]

/** @param all The rows to line up with, where several tables share their columns. */
function columns(rows: readonly Row[], all = rows): string[] {
  const width = Math.max(...all.map(([left]) => left.length))
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`)
}

function flagRow(name: FlagName, command?: Command): Row {
  const { short, value: usualValue, isRepeatable, help: usual }: Flag = FLAGS[name]
  const value = name === 'format' && command?.isOnOrganization ? `${usualValue}|markdown` : usualValue
  const help = command?.flagHelp?.[name] ?? usual
  const usage = `${short ? `-${short}, ` : '    '}--${name}${value ? ` <${value}>` : ''}`
  return [usage, isRepeatable ? `${help}; repeatable` : help]
}

const synopsis = (name: string, { operand, takesMany }: Command): string =>
  operand ? `${name} <${operand}>${takesMany ? '...' : ''}` : name

function commandHelp(name: CommandName): string[] {
  const command: Command = COMMANDS[name]
  const [purpose, args] = command.example
  return [
    `Usage: ${COMMAND} ${synopsis(name, command)} [flags]`,
    '',
    `${command.help}.`,
    '',
    'Flags:',
    ...columns([...command.flags, 'help' as const].map(flag => flagRow(flag, command))),
    '',
    'Example:',
    `  # ${purpose}`,
    `  ${COMMAND} ${name} ${args}`
  ]
}

function overview(): string[] {
  const commands = Object.entries<Command>(COMMANDS)
  const rowOf = ([name, command]: [string, Command]): Row => [synopsis(name, command), command.help]
  return [
    `Usage: ${COMMAND} <command> [flags]`,
    '',
    "Assembles a library's shared workflows and a repository's own changes into GitHub Actions workflows.",
    ...Object.entries(GROUPS).flatMap(([group, title]) => [
      '',
      `${title}:`,
      ...columns(commands.filter(([, command]) => command.group === group).map(rowOf), commands.map(rowOf))
    ]),
    '',
    'Flags that many commands take:',
    ...columns(COMMON_FLAGS.map(flag => flagRow(flag))),
    '',
    `Run "${COMMAND} <command> --help" for all the flags of a command, and an example.`
  ]
}

export function helpText(command?: CommandName): string {
  const lines = command ? commandHelp(command) : overview()
  const ending = [
    'Exit status: 0 for success, 1 for any error, 2 when check finds a stale file.',
    `Manual: ${manualPage('cli.md')}`
  ]
  return `${[...lines, '', ...ending].join('\n')}\n`
}
