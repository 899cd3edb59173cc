import { CODES, isCode } from '../diagnostics/codes.js'
import { policyIn, policyOf } from '../emit/policy-record.js'
import type { Configuration } from '../sources/configuration.js'
import { namesOf, phrase, type Phrase } from '../text/phrase.js'
import { find, get, type Node } from '../yaml/tree.js'
import type { Change } from './change.js'

const LEVELS = ['off', 'warning', 'error']

/** What a base has loosened since the workflow was written. What the repository's own file sets is its own to review. */
export function policyChanges(text: string, configuration: Configuration): Change[] {
  const { keys, rules, own } = configuration
  const [before, after] = [policyIn(text), policyOf(configuration)]
  const valuesIn = (policy: readonly string[], key: string): string[] =>
    policy.flatMap(line => (line.startsWith(`${key}: `) ? line.slice(key.length + 2) : []))
  const isOwn = (node: Node | undefined): boolean => node?.span.file === own.file
  const who = configuration.presets.length > 0 ? phrase`the preset or a base` : phrase`a base`
  const loosened = (message: Phrase, node: Node | undefined): Change => ({
    kind: 'policy-loosened',
    message,
    at: node?.span
  })

  const codes = new Set([...before, ...after].flatMap(line => /^rules\.([\w-]+)/.exec(line)?.[1] ?? []))
  const lowered = [...codes].filter(isCode).flatMap(code => {
    const [from = CODES[code]] = valuesIn(before, `rules.${code}`)
    const [to, node] = [rules.get(code) ?? CODES[code], get(keys, 'rules', code)]
    return LEVELS.indexOf(to) < LEVELS.indexOf(from) && !isOwn(node) && !get(own.keys, 'rules', code)
      ? loosened(phrase`${who} lowers the rule ${code} from ${from} to ${to}`, node)
      : []
  })

  const wasLimited = valuesIn(before, 'allowed_actions').length > 0
  const allowed = get(keys, 'allowed_actions')
  const more = valuesIn(after, 'allowed').filter(
    pattern => wasLimited && !valuesIn(before, 'allowed').includes(pattern)
  )
  const keeps = 'keep_newer_actions'
  return [
    ...lowered,
    ...(more.length > 0
      ? [loosened(phrase`${who} adds ${namesOf(more)} to ${'allowed_actions'}`, allowed)]
      : []),
    ...(wasLimited && !allowed && !find(own.keys, 'allowed_actions')
      ? [loosened(phrase`${who} no longer sets ${'allowed_actions'}, so any action may be used`, undefined)]
      : []),
    ...(valuesIn(after, keeps).length > valuesIn(before, keeps).length
      ? [
          loosened(
            phrase`${who} sets ${keeps}, so an edit of the workflow can raise an action and pass the check`,
            get(keys, keeps)
          )
        ]
      : [])
  ]
}
