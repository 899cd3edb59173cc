import { COMMAND, manualPage } from '../core/text/product.js'
import { COMMANDS, FLAGS, type Command, type CommandName, type Flag, type FlagName } from './commands.js'

function columns(rows: readonly (readonly [string, string])[]): string[] {
  const width = Math.max(...rows.map(([left]) => left.length))
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`)
}

function flagRow(name: FlagName): [string, string] {
  const { short, value, isRepeatable, help }: Flag = FLAGS[name]
  const usage = `${short ? `-${short}, ` : '    '}--${name}${value ? ` <${value}>` : ''}`
  return [usage, isRepeatable ? `${help}; repeatable` : help]
}

const synopsis = (name: string, { operand, takesMany }: Command): string =>
  operand ? `${name} <${operand}>${takesMany ? '...' : ''}` : name

export function helpText(command?: CommandName): string {
  const lines = command
    ? [
        `Usage: ${COMMAND} ${synopsis(command, COMMANDS[command])} [flags]`,
        '',
        `${COMMANDS[command].help}.`,
        '',
        'Flags:',
        ...columns([...COMMANDS[command].flags, 'help' as const].map(flagRow))
      ]
    : [
        `Usage: ${COMMAND} <command> [flags]`,
        '',
        "Assembles shared workflows and packages, and a repository's changes, into GitHub Actions workflows.",
        '',
        'Commands:',
        ...columns(Object.entries(COMMANDS).map(([name, one]) => [synopsis(name, one), one.help])),
        '',
        `Flags ("${COMMAND} <command> --help" shows those of one command):`,
        ...columns((Object.keys(FLAGS) as FlagName[]).map(flagRow))
      ]
  const ending = [
    'Exit status: 0 for success, 1 for any error, 2 when check finds drift.',
    `Manual: ${manualPage('cli.md')}`
  ]
  return `${[...lines, '', ...ending].join('\n')}\n`
}
