import type { Report } from '../../diagnostics/problem.js'
import { isPresent } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import { locate } from '../../yaml/locate.js'
import { eachScalar, textOf } from '../../yaml/tree.js'
import { REFERENCES } from '../expand/inputs.js'
import type { Customized } from './directives.js'

/** Only a package's own text reads its inputs. Elsewhere a reference is plain text, which is seldom meant. */
export function warnOfUnread({ package: owner, changedBy }: Customized, report: Report): void {
  if (!owner?.inputs.length) return
  const written = [changedBy?.body, ...(changedBy?.directive?.patches ?? []).flatMap(({ steps }) => steps)]
  for (const tree of written.filter(isPresent))
    eachScalar(tree, node => {
      for (const { 0: reference, 1: name, index } of textOf(node).matchAll(REFERENCES))
        if (owner.inputs.some(input => input.name === name))
          report({
            code: 'input-as-text',
            at: locate(node, index, index + reference.length),
            message: `${quote(reference)} stays as it is here: only the package itself can read its inputs`,
            hint: 'write the value, or share it through a YAML anchor'
          })
    })
}
