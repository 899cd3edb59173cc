import { listOf, quote } from '../../text/text.js'
import { actionMatcher } from '../../workflow/action-globs.js'
import { isLocalUse, usesOf } from '../../workflow/uses.js'
import { find, textsOf } from '../../yaml/tree.js'
import type { Rule } from '../subject.js'

export const actionNotAllowed: Rule = ({ configuration, jobs }, report) => {
  const allowed = find(configuration.keys, 'allowed_actions')
  if (allowed?.value.kind !== 'sequence') return
  const patterns = textsOf(allowed.value)
  const isAllowed = actionMatcher(patterns)
  for (const use of jobs.flatMap(({ body }) => usesOf(body)))
    if (!isLocalUse(use.name) && !isAllowed(use))
      report({
        code: 'action-not-allowed',
        at: use.node.span,
        message: `${quote(use.remote?.repository ?? use.name)} is not among the allowed actions`,
        related: [{ at: allowed.key.span, message: `these are allowed: ${listOf(patterns) || 'none'}` }],
        hint: 'use another action, or have this one added to "allowed_actions"'
      })
}
