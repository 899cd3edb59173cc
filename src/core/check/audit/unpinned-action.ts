import { groupsOf, uniqueBy } from '../../text/collections.js'
import { COMMAND } from '../../text/product.js'
import { quote } from '../../text/text.js'
import { actionOf, isPinned, worksOnlyByTag } from '../../workflow/uses.js'
import type { Rule } from '../subject.js'

export const unpinnedAction: Rule = ({ steps, configuration }, report) => {
  // A pin that the lock lacks is already an error.
  if (configuration.pinsActions) return
  const loose = steps
    .filter(({ action }) => action !== undefined && !/^(actions|github)\//.test(action))
    .flatMap(({ use }) => (use?.remote && !isPinned(use) && !worksOnlyByTag(use) ? use : []))
  for (const uses of groupsOf(loose, actionOf)) {
    const [{ name, node }] = uses
    const others = uniqueBy(
      uses.map(use => use.node.span),
      span => span
    ).slice(1, 11)
    report({
      code: 'unpinned-action',
      at: node.span,
      message: `${quote(name)} is not pinned to a commit, so whoever controls its repository can change what runs here`,
      related: others.map(at => ({ at, message: 'the action is used here too' })),
      hint: `write ${name}@<commit> # <version>${configuration.keepsNewerActions ? '' : `, or set "pin_actions: true" in the configuration and run ${COMMAND} update`}`
    })
  }
}
