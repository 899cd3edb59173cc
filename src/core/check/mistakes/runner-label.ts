import { reporterOf } from '../../diagnostics/problem.js'
import { nearest } from '../../diagnostics/suggest.js'
import { asOneExpression, isComputed } from '../../expressions/embedded.js'
import { parseExpression, pathRead } from '../../expressions/syntax.js'
import { uniqueBy } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import { matrixOf } from '../../workflow/matrix.js'
import { brief } from '../../yaml/brief.js'
import { asText, find, get, itemsOf, lookUp, oneOrMany, type Node } from '../../yaml/tree.js'
import type { PartRule } from '../subject.js'

/** As announced in actions/runner-images, up to December 2026. */
const RETIRED = /^(ubuntu-(16|18|20)\.04|windows-201[69]|macos-(10\.15|1[1-4](\.0)?)(-x?large|-xl)?)$/i

const LATEST = ['ubuntu-latest', 'windows-latest', 'macos-latest']

/** The system of one of GitHub's own runners. */
const systemOf = (label: string): string | undefined =>
  /^(ubuntu|windows|macos)-(latest|slim|\d[\d.]*)(-(arm|intel|x?large))?$/i.exec(label)?.[1]?.toLowerCase()

/** The labels of a job on one of GitHub's runners. Any other runner may have any label. */
function hostedLabelsOf(body: Node): readonly Node[] {
  const runner = get(body, 'runs-on')
  const labels = find(runner, 'group') ? [] : oneOrMany(get(runner, 'labels') ?? runner)
  return labels.some(label => asText(label)?.toLowerCase() === 'self-hosted') ? [] : labels
}

export const hostedSystemOf = (body: Node): string | undefined => {
  const [only, other] = hostedLabelsOf(body)
  return other ? undefined : systemOf(asText(only) ?? '')
}

/** The values of the matrix that a label such as `${{ matrix.os }}` takes. */
function valuesBehind(label: Node, body: Node): readonly Node[] {
  if (!isComputed(label)) return [label]
  const tree = parseExpression(asOneExpression(asText(label) ?? ''))
  const [context, key = '', ...rest] = (tree && pathRead(tree)) ?? []
  const matrix = context === 'matrix' ? matrixOf(body) : undefined
  const values = [
    ...itemsOf(lookUp(matrix, key)?.value),
    ...itemsOf(get(matrix, 'include')).map(item => lookUp(item, key)?.value)
  ]
  return values.flatMap(value => rest.reduce((node, name) => lookUp(node, name)?.value, value) ?? [])
}

export const runnerLabels: PartRule = ({ body }, _, report) => {
  const tell = reporterOf('runner-label', report)
  const runner = get(body, 'runs-on')
  if (runner?.kind === 'sequence' && runner.items.length === 0)
    tell(runner, '"runs-on" names no runner', 'give "runs-on" a label, such as ubuntu-latest')
  const labels = hostedLabelsOf(body)
  const [first, second] = uniqueBy(
    labels.filter(label => systemOf(asText(label) ?? '')),
    label => systemOf(asText(label) ?? '')
  )
  if (first && second)
    tell(
      second,
      `no runner is both ${quote(brief(first))} and ${quote(brief(second))}`,
      "one runner must have all of a job's labels; to run on each system, use a matrix"
    )

  for (const label of labels.length === 1 ? labels.flatMap(one => valuesBehind(one, body)) : []) {
    const text = asText(label) ?? ''
    if (LATEST.includes(text)) continue
    const meant = systemOf(text) || !/^[a-z]+[-_ ][a-z]+$/i.test(text) ? undefined : nearest(text, LATEST)
    const [, name = '', version] = /^([a-z]{5,})(-\d[\d.]*)$/i.exec(text) ?? []
    const system = systemOf(text) ? undefined : nearest(name, ['ubuntu', 'windows', 'macos'])
    if (system?.[0] === name[0] && system && version)
      tell(label, `GitHub has no runner ${quote(text)}`, `did you mean ${quote(system + version)}?`)
    else if (RETIRED.test(text))
      tell(
        label,
        `GitHub has retired the runner ${quote(text)}, so the job never starts`,
        `use ${systemOf(text) ?? 'macos'}-latest; for a runner of your own, add the label "self-hosted"`
      )
    else if (meant && meant[0] === text[0]?.toLowerCase() && /l\w{3,5}t$|la?t\w+$/i.test(text))
      tell(label, `GitHub has no runner ${quote(text)}`, `did you mean ${quote(meant)}?`)
  }
}
