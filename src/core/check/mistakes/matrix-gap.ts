import { hasComputedKeys } from '../../expressions/embedded.js'
import { nodesIn, pathRead } from '../../expressions/syntax.js'
import { groupsOf } from '../../text/collections.js'
import type { Span } from '../../text/source-file.js'
import { clip, quote } from '../../text/text.js'
import { axesOf, legsOf, matrixOf, type Leg } from '../../workflow/matrix.js'
import type { ExpressionSite } from '../../workflow/sites.js'
import { stepsOf } from '../../workflow/steps.js'
import { brief } from '../../yaml/brief.js'
import { asText, eachScalar, get, itemsOf, lookUp, nameOf, textOf, type Node } from '../../yaml/tree.js'
import { causesOf, directiveAt } from '../causes.js'
import type { Part, PartRule } from '../subject.js'

// A key that only some jobs of a matrix have is common, and mostly meant: an option, a suffix, a switch. So this
// speaks only where an empty value cannot work, or where one file's table has missed another file's value.

interface KeyRead {
  /** In lower case. */
  readonly key: string
  readonly site: ExpressionSite
  readonly at: Span
  /** The text of the value before the read. */
  readonly before: string
  /** It is tested, or has a fallback, so its author expects that it can be empty. */
  readonly isGuarded: boolean
}

/** The values of the steps whose condition may keep them to some jobs of the matrix. */
function valuesUnderConditions(body: Node): Set<Node> {
  const values = new Set<Node>()
  for (const step of stepsOf(body))
    if (/\b(matrix|runner|env|steps)\b/i.test(asText(get(step, 'if')) ?? ''))
      eachScalar(step, one => values.add(one))
  return values
}

function keyReadsIn({ body, sites }: Part): KeyRead[] {
  const conditional = valuesUnderConditions(body)
  return sites.flatMap(site =>
    site.expressions.flatMap(({ tree, at }) =>
      nodesIn(tree).flatMap(part => {
        const [context, key] = pathRead(part) ?? []
        const [first] = part.kind === 'read' ? part.keys : []
        if (context !== 'matrix' || !key || first?.kind !== 'name') return []
        const text = textOf(site.node)
        const before = text
          .slice(0, Math.max(0, text.toLowerCase().indexOf(`matrix.${key}`)))
          .slice(-50)
          .replace(/\$\{\{\s*$/, '')
        const isAsItIs =
          part === tree || (tree.kind === 'call' && tree.name === 'format' && tree.args.includes(part))
        const isGuarded =
          site.isCondition ||
          !isAsItIs ||
          conditional.has(site.node) ||
          /(-[nz]|\[|\btest) ["']$/.test(before)
        return { key, site, at: at(first.word), before, isGuarded }
      })
    )
  )
}

/** A runner's label, an image's tag, or the version in `npm@…`. */
function needsValue({ site: { path, isWhole }, before }: KeyRead): boolean {
  if (path[0] === 'runs-on') return (isWhole && path.length === 1) || before.endsWith('-')
  return before.endsWith(':') ? path.at(-1) === 'image' || path.at(-1) === 'container' : /\w@$/.test(before)
}

const valueIn = (leg: Leg, key: string): Node | undefined =>
  [...leg].find(([name]) => name.toLowerCase() === key)?.[1]

/** A job of the matrix whose value on an axis comes from another file than the `include` that lists that axis's values. */
function missedByTable(
  matrix: Node,
  lacking: readonly Leg[],
  reads: readonly KeyRead[],
  key: string
): Leg | undefined {
  const rows = itemsOf(get(matrix, 'include')).filter(row => lookUp(row, key))
  const isOption = rows.every(row => /^(true$|false$|[-.])/.test(asText(lookUp(row, key)?.value) ?? ''))
  if (isOption || reads.some(({ isGuarded }) => isGuarded)) return undefined
  const isVersion = reads.some(
    ({ site }) => site.path.includes('with') && /version$/.test(site.path.at(-1) ?? '')
  )
  for (const axis of axesOf(matrix)) {
    const name = nameOf(axis)
    const listed = new Set(rows.map(row => lookUp(row, name)?.value).map(value => value && brief(value)))
    const missed = itemsOf(axis.value).filter(value => !listed.has(brief(value)))
    const isTable = !listed.has(undefined) && (isVersion || listed.size >= Math.max(2, missed.length))
    const foreign = missed.filter(value => rows.every(row => row.span.file !== value.span.file))
    const leg = isTable ? lacking.find(one => foreign.some(value => value === one.get(name))) : undefined
    if (leg) return leg
  }
  return undefined
}

/** Reads of a key that `include` gives to some jobs of the matrix and not to others. */
export const matrixGaps: PartRule = (part, _, report) => {
  const { job, body } = part
  const matrix = matrixOf(body)
  const included = itemsOf(get(matrix, 'include'))
  if (!job || !matrix || included.length === 0 || included.some(hasComputedKeys)) return
  const legs = legsOf(matrix, true) ?? []
  for (const reads of groupsOf(keyReadsIn(part), ({ key }) => key)) {
    const [{ key }] = reads
    const lacking = legs.filter(leg => !valueIn(leg, key))
    const open = reads.filter(({ isGuarded, site }) => !isGuarded && site.path.at(-1) !== 'name')
    const sure = open.find(needsValue)
    const read = sure ?? open[0]
    if (!read || lacking.length === legs.length) continue
    const leg = sure ? lacking[0] : missedByTable(matrix, lacking, reads, key)
    if (!leg) continue
    const values = clip([...leg].map(([name, value]) => `${name}: ${brief(value)}`).join(', '), 200)
    const change = directiveAt(job, 'strategy')
    report({
      code: 'matrix-unavailable',
      at: change ?? read.at,
      message: `matrix.${key} is empty in job ${quote(job.id)} for {${values}}, since no entry of "include" sets it for that combination`,
      related: [
        ...(change
          ? [{ at: read.at, message: 'the value is read here' }]
          : causesOf(job, 'strategy', read.at)),
        ...[...leg.values()]
          .slice(0, 1)
          .map(({ span }) => ({ at: span, message: 'that combination has this value' }))
      ],
      hint: `set ${quote(key)} for that combination under "include", or add a fallback to the expression, as in matrix.${key} || ''`
    })
  }
}
