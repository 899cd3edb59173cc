import { asScalar, asText, eachScalar, get, type Node } from '../yaml/tree.js'
import { legsOf, matrixOf, type Leg } from './matrix.js'

export function valuesIn(node: Node): string[] {
  const values: string[] = []
  eachScalar(node, ({ value }) => values.push(String(value ?? '')))
  return values.filter(Boolean)
}

/** A name with the `${{ matrix.<key> }}` in it filled in. */
const filledIn = (name: string, leg: Leg): string =>
  name.replace(/\$\{\{\s*matrix\.([\w.-]+)\s*\}\}/g, (whole, path: string) => {
    const [key = '', ...rest] = path.split('.')
    const value = asScalar(get(leg.get(key), ...rest))
    return value ? String(value.value) : whole
  })

/** One run of a job, as branch protection sees it. */
export interface Check {
  readonly name: string
  /** Its values of the matrix's axes. Empty with no matrix, or with one that only a run can expand. */
  readonly leg: Leg
}

/** A job's checks. GitHub appends a matrix's values to a name that holds no expression. */
export function checksOf(id: string, job: Node | undefined): Check[] {
  if (!job) return []
  const name = asText(get(job, 'name')) ?? id
  const matrix = matrixOf(job)
  const hasExpression = name.includes('${{')
  const legs = matrix && legsOf(matrix, false)
  if (!legs) return [{ name: matrix && !hasExpression ? `${name} (…)` : name, leg: new Map() }]
  const wholeLegs = hasExpression ? legsOf(matrix, true) : undefined
  return legs.map((leg, index) => ({
    name: hasExpression
      ? filledIn(name, wholeLegs?.[index] ?? leg)
      : `${name} (${[...leg.values()].flatMap(valuesIn).join(', ')})`,
    leg
  }))
}
