import type { Problem } from '../../diagnostics/problem.js'
import type { Note } from '../../text/source-file.js'
import type { Node } from '../../yaml/tree.js'

/** Something that GitHub refuses at start-up, though its published parser lets it through. */
export const refused = (
  { span }: Node,
  message: string,
  hint: string,
  related?: readonly Note[]
): Problem => ({
  code: 'github-syntax',
  at: span,
  message,
  related,
  hint
})
