import { reporterOf } from '../../diagnostics/problem.js'
import { isComputed } from '../../expressions/embedded.js'
import { quote } from '../../text/text.js'
import { stepsOf } from '../../workflow/steps.js'
import { asScalar, asText, entriesOf, get, textOf, type Node } from '../../yaml/tree.js'
import type { PartRule } from '../subject.js'

/** Values of the right type that cannot work, and a password that anyone can read. */
export const oddValues: PartRule = ({ body }, _, report) => {
  const tell = reporterOf('odd-value', report)
  const steps = stepsOf(body)
  const containers = [get(body, 'container'), ...entriesOf(get(body, 'services')).map(({ value }) => value)]
  const numberAt = (node: Node | undefined): number | undefined =>
    node?.kind === 'scalar' && typeof node.value === 'number' ? node.value : undefined

  for (const timeout of [body, ...steps].map(holder => get(holder, 'timeout-minutes')))
    if (timeout && (numberAt(timeout) ?? 1) <= 0)
      tell(timeout, '"timeout-minutes" must be above 0', 'write a number of minutes, or remove the key')
  const most = get(body, 'strategy', 'max-parallel')
  // GitHub runs a matrix with `max-parallel: 0`.
  const count = numberAt(most) ?? 1
  if (most && (count < 0 || !Number.isInteger(count)))
    tell(
      most,
      '"max-parallel" must be a whole number, and not negative',
      'correct the value, or remove the key'
    )

  for (const { key } of [body, ...steps, ...containers].flatMap(holder => entriesOf(get(holder, 'env'))))
    if (/[=&\s]/.test(textOf(key)) && !isComputed(key))
      tell(
        key,
        `no script can read a variable named ${quote(textOf(key))}`,
        'write NAME: value, with letters, digits and "_" in the name'
      )
  for (const uses of steps.map(step => get(step, 'uses')))
    if (uses && /^docker:\/\/.*[:@]$/.test(asText(uses) ?? ''))
      tell(uses, "the image's tag is empty", 'add a tag, or remove the last character')

  for (const password of containers.map(container => asScalar(get(container, 'credentials', 'password'))))
    if (password && !isComputed(password))
      report({
        code: 'plain-password',
        at: password.span,
        message: 'anyone who can read the repository can read this password',
        hint: 'store it as a secret, and write ${{ secrets.<name> }}'
      })
}
