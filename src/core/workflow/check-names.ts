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

/** The names of a job's checks. GitHub appends a matrix's values to a name that holds no expression. */
export function checksOf(id: string, job: Node | undefined): string[] {
  if (!job) return []
  const name = asText(get(job, 'name')) ?? id
  const matrix = matrixOf(job)
  if (!matrix) return [name]
  const legs = legsOf(matrix, name.includes('${{'))
  if (name.includes('${{')) return [...new Set(legs?.map(leg => filledIn(name, leg)) ?? [name])]
  return legs?.map(leg => `${name} (${[...leg.values()].flatMap(valuesIn).join(', ')})`) ?? [`${name} (…)`]
}
