import picomatch from 'picomatch/posix'
import { usesOf } from '../actions.js'
import { isPresent } from '../collections.js'
import { listOf, quote } from '../text.js'
import { isLocalUse } from '../workflow.js'
import { asText, find } from '../yaml/tree.js'
import type { Rule } from './subject.js'

export const actionNotAllowed: Rule = ({ configuration, jobs }, report) => {
  const allowed = find(configuration.keys, 'allowed_actions')
  if (allowed?.value.kind !== 'sequence') return
  const patterns = allowed.value.items.map(asText).filter(isPresent).filter(Boolean)
  // Here "*" takes "/" too, so that docker://* means every image.
  const matchers = patterns.map(pattern =>
    picomatch(pattern, { nocase: true, dot: true, bash: true, nonegate: true, noextglob: true })
  )

  for (const { node, name, remote } of jobs.flatMap(({ body }) => usesOf(body))) {
    if (
      isLocalUse(name) ||
      [remote?.repository ?? name, name].some(text => matchers.some(matches => matches(text)))
    )
      continue
    report({
      code: 'action-not-allowed',
      at: node.span,
      message: `${quote(remote?.repository ?? name)} is not among the allowed actions`,
      related: [{ at: allowed.key.span, message: `these are allowed: ${listOf(patterns) || 'none'}` }],
      hint: 'use another, or have it added to "allowed_actions"'
    })
  }
}
