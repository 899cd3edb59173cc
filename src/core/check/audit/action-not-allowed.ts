import picomatch from 'picomatch/posix'
import { isPresent } from '../../text/collections.js'
import { listOf, quote } from '../../text/text.js'
import { isLocalUse, usesOf } from '../../workflow/uses.js'
import { asText, find } from '../../yaml/tree.js'
import type { Rule } from '../subject.js'

export const actionNotAllowed: Rule = ({ configuration, jobs }, report) => {
  const allowed = find(configuration.keys, 'allowed_actions')
  if (allowed?.value.kind !== 'sequence') return
  const patterns = allowed.value.items.map(asText).filter(isPresent).filter(Boolean)
  const matchers = patterns.map(pattern => {
    // An image's name has any number of parts, so there "*" takes "/" too.
    const isImage = pattern.startsWith('docker://')
    const matches = picomatch(pattern, {
      nocase: true,
      dot: true,
      bash: isImage,
      nonegate: true,
      noextglob: true
    })
    const hasPath = isImage || pattern.split('/').length > 2
    return (name: string, repository = ''): boolean => matches(hasPath ? name : repository)
  })

  for (const { node, name, remote } of jobs.flatMap(({ body }) => usesOf(body))) {
    if (
      isLocalUse(name) ||
      (!name.includes('/..') && matchers.some(matches => matches(name, remote?.repository)))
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
