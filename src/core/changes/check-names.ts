import { displayName } from '../assemble/names.js'
import { REQUIRED_CHECK_STAGE, type Pipeline } from '../assemble/pipeline.js'
import { isEqual, jobMeaning } from '../compare/meaning.js'
import { readsOf } from '../expressions/reads.js'
import { namesOf, phrase } from '../phrase.js'
import { MATRIX_FILTERS } from '../workflow.js'
import {
  asScalar,
  asText,
  byName,
  eachScalar,
  entriesOf,
  get,
  itemsOf,
  nameOf,
  omit,
  type Node
} from '../yaml/tree.js'
import type { Change, Comparison } from './change.js'

type Leg = ReadonlyMap<string, Node>

const MOST_LEGS = 512

/** A filter's map need only give some of a value's keys. */
const isPartOf = (filter: Node, value: Node | undefined): boolean =>
  filter.kind === 'mapping'
    ? filter.entries.every(member => isPartOf(member.value, get(value, nameOf(member))))
    : isEqual(filter, value)

const fits = (leg: Leg, filter: Node, keys: (key: string) => boolean): boolean =>
  entriesOf(filter).every(member => !keys(nameOf(member)) || isPartOf(member.value, leg.get(nameOf(member))))

/**
 * The jobs that a matrix makes. Nothing if only a run can tell.
 * @param isWhole With what `include` adds to a job too, which an expression can read but no name gets appended.
 */
function legsOf(matrix: Node, isWhole: boolean): Leg[] | undefined {
  if (matrix.kind !== 'mapping' || matrix.entries.some(({ value }) => value.kind !== 'sequence'))
    return undefined
  const axes = byName(omit(matrix, ...MATRIX_FILTERS))
  let legs: Leg[] = axes.size > 0 ? [new Map()] : []
  for (const [name, values] of axes) {
    if (legs.length * itemsOf(values).length > MOST_LEGS) return undefined
    legs = legs.flatMap(leg => itemsOf(values).map(value => new Map([...leg, [name, value]])))
  }
  const [included, excluded] = [itemsOf(get(matrix, 'include')), itemsOf(get(matrix, 'exclude'))]
  if (included.length + excluded.length > MOST_LEGS) return undefined
  const kept = legs.filter(leg => !excluded.some(filter => fits(leg, filter, () => true)))
  const joins = (leg: Leg, item: Node): boolean => fits(leg, item, key => axes.has(key))
  const whole = (leg: Leg): Leg =>
    new Map([...included.filter(item => joins(leg, item)).flatMap(item => [...byName(item)]), ...leg])
  return [
    ...(isWhole ? kept.map(whole) : kept),
    ...included.filter(item => !kept.some(leg => joins(leg, item))).map(byName)
  ]
}

function valuesIn(node: Node): string[] {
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
function checksOf(id: string, job: Node | undefined): string[] {
  if (!job) return []
  const name = asText(get(job, 'name')) ?? id
  const matrix = get(job, 'strategy', 'matrix')
  if (!matrix) return [name]
  const legs = legsOf(matrix, name.includes('${{'))
  if (name.includes('${{')) return [...new Set(legs?.map(leg => filledIn(name, leg)) ?? [name])]
  return legs?.map(leg => `${name} (${[...leg.values()].flatMap(valuesIn).join(', ')})`) ?? [`${name} (…)`]
}

export function checkNameChanges({ jobs }: Comparison): Change[] {
  const named = jobs
    .filter(({ before, after }) => !isEqual(before && jobMeaning(before), after && jobMeaning(after)))
    .map(({ id, before, after }) => ({
      old: checksOf(id, before),
      fresh: checksOf(id, after),
      before,
      after
    }))
  // A check that moves to another job is still there for branch protection.
  const remaining = new Set(named.flatMap(({ fresh }) => fresh))
  return named.flatMap(({ old, fresh, before, after }): Change[] => {
    const gone = old.filter(name => !remaining.has(name))
    const come = fresh.filter(name => !old.includes(name))
    const matrix = get(after, 'strategy', 'matrix')
    const unsure = old.filter(name => name.endsWith('(…)') || readsOf('matrix', name).length > 0)
    if (gone.length === 0)
      return matrix && unsure.length > 0 && !isEqual(matrix, get(before, 'strategy', 'matrix'))
        ? [
            {
              kind: 'check-renamed',
              message: phrase`the checks ${namesOf(unsure)} may get other names, since their matrix changes`,
              at: matrix.span
            }
          ]
        : []
    const subject =
      gone.length === 1 ? phrase`check ${namesOf(gone)} is` : phrase`checks ${namesOf(gone)} are`
    return come.length === 0
      ? [{ kind: 'check-removed', message: phrase`${subject} gone` }]
      : [
          {
            kind: 'check-renamed',
            message: phrase`${subject} now ${namesOf(come)}`,
            at: (matrix ?? get(after, 'name'))?.span
          }
        ]
  })
}

/** Whether the committed workflow names its jobs as the Go tool does, and the sources do not say how to. */
export function wasNameFirst({ jobs }: Comparison, pipeline: Pipeline): boolean {
  if (get(pipeline.sources.configuration.keys, 'job_names')) return false
  const names = new Map(jobs.map(({ id, before }) => [id, asText(get(before, 'name'))]))
  const kept = pipeline.jobs.filter(
    ({ id, stage }) => names.get(id) !== undefined && stage !== REQUIRED_CHECK_STAGE
  )
  return kept.length > 0 && kept.every(job => names.get(job.id) === displayName(job, 'name-first'))
}
