import type { Configuration } from '../sources/configuration.js'
import { oneLine } from '../text/text.js'
import { brief } from '../yaml/brief.js'
import { entriesOf, get, isTrue, nameOf, scalarsOf, textOf, type Node } from '../yaml/tree.js'

// What the bases set of a workflow's safeguards shows nowhere in its meaning. The header records it, so that the
// report can tell when a base loosens one.

const TITLE = 'Set by its bases:'

/** Each setting as `<key>: <value>`, and each item of `allowed_actions` by itself. */
export function policyOf({ keys, own }: Configuration): string[] {
  const isTheirs = (node: Node | undefined): boolean => !!node && node.span.file !== own.file
  const [allowed, keeps] = [get(keys, 'allowed_actions'), get(keys, 'keep_newer_actions')]
  return [
    ...entriesOf(get(keys, 'rules')).flatMap(member =>
      isTheirs(member.value) ? `rules.${nameOf(member)}: ${brief(member.value)}` : []
    ),
    ...(isTheirs(allowed)
      ? [
          'allowed_actions: only these',
          ...scalarsOf(allowed)
            .filter(isTheirs)
            .map(item => `allowed: ${textOf(item)}`)
        ]
      : []),
    ...(isTheirs(keeps) && isTrue(keeps) ? ['keep_newer_actions: true'] : [])
  ].map(oneLine)
}

export const policyLines = (policy: readonly string[]): string[] =>
  policy.length > 0 ? ['', TITLE, ...policy.map(line => `  ${line}`)] : []

export function policyIn(text: string): string[] {
  const block = new RegExp(`^# ${TITLE}\n((?:#   .*\n)*)`, 'm').exec(text)?.[1] ?? ''
  return [...block.matchAll(/^# {3}(.*)/gm)].map(([, line = '']) => line)
}
