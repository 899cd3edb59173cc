import { isPresent } from '../../text/collections.js'
import { triggerOf } from '../../workflow/root.js'
import { entriesOf, find, type Entry } from '../../yaml/tree.js'
import type { Rule } from '../subject.js'

const pathFilterOf = (event: Entry): Entry | undefined =>
  find(event.value, 'paths') ?? find(event.value, 'paths-ignore')

/** A workflow that a path filter leaves out reports no check, and a pull request that requires one waits for ever. */
export const filteredCheck: Rule = ({ root, configuration }, report) => {
  const check = find(configuration.keys, 'required_check')
  const push = triggerOf(root, 'push')
  const pulls = ['pull_request', 'pull_request_target'].map(event => triggerOf(root, event)).filter(isPresent)
  // A push to a pull request's branch reports on it too.
  if (!check || (push && entriesOf(push.value).length === 0)) return
  const filters = (pulls.length > 0 ? pulls : push ? [push] : []).map(pathFilterOf)
  for (const filter of filters.every(isPresent) ? filters : [])
    report({
      code: 'check-filtered',
      at: filter.key.span,
      message:
        'a pull request that this filter leaves out never gets the required check, and so cannot be merged',
      related: [{ at: check.key.span, message: 'the required check is set here' }],
      hint: 'remove this filter, and give the jobs "paths" instead'
    })
}
