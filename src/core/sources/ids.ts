import type { Report } from '../diagnostics/problem.js'
import { quote } from '../text/text.js'
import { textOf, type Scalar } from '../yaml/tree.js'

const LOWER_CASE = {
  pattern: /^[a-z0-9][a-z0-9_-]*$/,
  hint: 'use lower-case letters, digits, "-" and "_", and start with a letter or a digit'
}

const FORMS = {
  'stage name': LOWER_CASE,
  'package id': LOWER_CASE,
  'input name': { pattern: /^[\w-]+$/, hint: 'use letters, digits, "-" and "_"' },
  'fragment name': { pattern: /^(?!.*--)[\w-]+$/, hint: 'use letters, digits, "_" and single "-"' },
  'job id': {
    pattern: /^[A-Za-z0-9_][A-Za-z0-9_-]*$/,
    hint: 'use letters, digits, "-" and "_", and do not start with "-"'
  }
}

export const SEPARATOR = '--'

/** @param mayHoldSeparator Only an id that becomes no part of another may. */
export function checkId(
  what: keyof typeof FORMS,
  node: Scalar,
  report: Report,
  mayHoldSeparator = false
): boolean {
  const id = textOf(node)
  const hint = !FORMS[what].pattern.test(id)
    ? FORMS[what].hint
    : what.endsWith(' id') && !mayHoldSeparator && id.includes(SEPARATOR)
      ? `"${SEPARATOR}" separates the parts of a generated id, so leave it out; refer to a package's job by its short id`
      : undefined
  if (hint)
    report({ code: 'invalid-id', at: node.span, message: `${quote(id)} is not a valid ${what}`, hint })
  return hint === undefined
}
