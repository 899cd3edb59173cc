import { parseArgs } from 'node:util'
import { usage } from '../core/diagnostics/problem.js'
import { didYouMean, suggest } from '../core/diagnostics/suggest.js'
import { COMMAND } from '../core/text/product.js'
import { listOf, quote } from '../core/text/text.js'
import {
  COMMANDS,
  FLAGS,
  isCommand,
  isFlag,
  type Command,
  type CommandName,
  type Flag,
  type FlagName
} from './commands.js'

export interface Arguments {
  readonly command: CommandName | undefined
  readonly operands: readonly string[]
  readonly values: (name: FlagName) => string[]
  readonly value: (name: FlagName) => string | undefined
  readonly has: (name: FlagName) => boolean
}

const OPTIONS = Object.fromEntries(
  Object.entries<Flag>(FLAGS).map(([name, { short, value }]) => [
    name,
    { type: value ? 'string' : 'boolean', ...(short && { short }) } as const
  ])
)

// Not strict, so that the messages are ours.
const tokenize = (args: string[]) => parseArgs({ args, options: OPTIONS, strict: false, tokens: true }).tokens

type Option = Extract<ReturnType<typeof tokenize>[number], { kind: 'option' }>

/** Whether JSON was asked for, even if the rest of the arguments are wrong. */
export const wantsJson = (args: string[]): boolean =>
  tokenize(args).findLast((token): token is Option => token.kind === 'option' && token.name === 'format')
    ?.value === 'json'

function checkBelongs(name: FlagName, rawName: string, command: CommandName | undefined): void {
  const owners = Object.entries<Command>(COMMANDS).flatMap(([owner, { flags }]) =>
    flags.includes(name) ? owner : []
  )
  if (command && owners.length > 0 && !owners.includes(command))
    throw usage(`${command} does not take ${rawName}`, `that flag belongs to ${listOf(owners)}`)
}

/** A flag's value; for a switch, `true` or `false`. */
function valueOf({ rawName, value, inlineValue }: Option, flag: Flag): string {
  if (!flag.value) {
    if (value === undefined || value === 'true' || value === 'false') return value ?? 'true'
    throw usage(`${rawName} takes no value`, `write just ${rawName}`)
  }
  // The Go tool reads -c=path as -c path.
  const given = inlineValue && !rawName.startsWith('--') ? value.replace(/^=/, '') : value
  if (!given || (!inlineValue && given.startsWith('-')))
    throw usage(`${rawName} needs a value`, `write ${rawName} <${flag.value}>`)
  return given
}

export function parseArguments(args: string[]): Arguments {
  const tokens = tokenize(args)
  const words = tokens.flatMap(token => (token.kind === 'positional' ? token.value : []))
  const asksForHelp = words[0] === 'help'
  const [command, ...operands] = asksForHelp ? words.slice(1) : words
  const given = new Map<FlagName, string[]>(asksForHelp ? [['help', ['true']]] : [])

  for (const token of tokens) {
    if (token.kind !== 'option') continue
    const { name, rawName } = token
    if (!isFlag(name)) {
      const near = didYouMean(
        rawName,
        Object.keys(FLAGS).map(flag => `--${flag}`)
      )
      throw usage(`unknown flag ${quote(rawName)}`, near ?? `run ${COMMAND} --help`)
    }
    const flag: Flag = FLAGS[name]
    checkBelongs(name, rawName, command !== undefined && isCommand(command) ? command : undefined)
    if (flag.value && !flag.isRepeatable && given.has(name))
      throw usage(`${rawName} is given twice`, 'this flag takes one value, so give it only once')
    given.set(name, [...(given.get(name) ?? []), valueOf(token, flag)])
  }

  if (command !== undefined && !isCommand(command))
    throw usage(
      `unknown command ${quote(command)}`,
      suggest(command, Object.keys(COMMANDS), 'the commands are')
    )
  const { operand: wanted, takesMany, isOnOrganization }: Partial<Command> = command ? COMMANDS[command] : {}
  const [operand, extra] = wanted ? operands : [undefined, ...operands]
  if (wanted && operand === undefined && !isOnOrganization && !given.has('help') && !given.has('version'))
    throw usage(`${command} needs a ${wanted}`, `write ${COMMAND} ${command} <${wanted}>`)
  if (extra !== undefined && !takesMany && !given.has('changed'))
    throw usage(
      `unexpected argument ${quote(extra)}`,
      'put a flag before each path, and quote a glob so that the shell leaves it alone'
    )
  const value = (name: FlagName): string | undefined => given.get(name)?.at(-1)
  const format = value('format') ?? 'text'
  const formats = ['text', 'json', ...(isOnOrganization ? ['markdown'] : [])]
  if (!formats.includes(format))
    throw usage(`unknown format ${quote(format)}`, `use ${listOf(formats, 'or')}`)
  return {
    command,
    operands,
    value,
    values: name => given.get(name) ?? [],
    has: name => value(name) === 'true'
  }
}
