import type { Problem, Report } from '../../diagnostics/problem.js'
import { nearest } from '../../diagnostics/suggest.js'
import { quote } from '../../text/text.js'
import { PATTERN_FILTERS, patternFault } from '../../workflow/filter-patterns.js'
import { triggersOf } from '../../workflow/root.js'
import {
  asScalar,
  entriesOf,
  find,
  get,
  lookUp,
  nameOf,
  oneOrMany,
  textOf,
  type Entry,
  type Node,
  type Scalar
} from '../../yaml/tree.js'
import type { PartRule } from '../subject.js'
import { refused } from './refusal.js'

const MAX_DISPATCH_INPUTS = 25

/** The patterns of an event's filter, and of its `-ignore` form. */
export const patternsOf = (filters: Node, name: string): Scalar[] =>
  [name, `${name}-ignore`].flatMap(key => oneOrMany(get(filters, key))).flatMap(item => asScalar(item) ?? [])

function checkFilters(event: Entry, report: Report): void {
  for (const filter of PATTERN_FILTERS) {
    const opposite = find(event.value, `${filter}-ignore`)
    if (opposite && find(event.value, filter))
      report(
        refused(
          opposite.key,
          `${quote(nameOf(event))} cannot have both "${filter}" and "${filter}-ignore"`,
          `keep "${filter}", and start the patterns to leave out with "!"`
        )
      )
    for (const pattern of patternsOf(event.value, filter)) {
      const found = patternFault(textOf(pattern))
      if (found)
        report(
          refused(
            pattern,
            `${quote(textOf(pattern))} is not a valid filter pattern: ${found.fault}`,
            found.hint
          )
        )
    }
  }
}

function eventProblem({ key, value }: Entry, isBare: boolean): Problem | undefined {
  switch (textOf(key)) {
    case 'schedule':
      return isBare || (value.kind === 'sequence' && value.items.length === 0)
        ? refused(
            key,
            'the "schedule" has no entries',
            'add an entry, as in schedule: [{cron: \'7 3 * * 1\'}], or remove "schedule"'
          )
        : undefined
    case 'workflow_run':
      return oneOrMany(get(value, 'workflows')).length === 0 &&
        !entriesOf(value).some(
          member => nameOf(member) !== 'workflows' && nearest(nameOf(member), ['workflows'])
        )
        ? refused(
            key,
            '"workflow_run" names no workflow',
            'list the workflows to wait for by their names, as in workflow_run: {workflows: [CI]}'
          )
        : undefined
    case 'workflow_dispatch': {
      const inputs = find(value, 'inputs')
      const { length } = entriesOf(inputs?.value)
      return inputs && length > MAX_DISPATCH_INPUTS
        ? refused(
            inputs.key,
            `"workflow_dispatch" may have at most ${MAX_DISPATCH_INPUTS} inputs, and this has ${length}`,
            'remove some inputs, or pass several values as one JSON string'
          )
        : undefined
    }
    case 'workflow_call': {
      const token = lookUp(get(value, 'secrets'), 'github_token')
      return (
        token &&
        refused(
          token.key,
          `a secret cannot be called ${quote(nameOf(token))}`,
          'remove this secret: a called workflow already has it'
        )
      )
    }
    default:
      return undefined
  }
}

export const badTriggers: PartRule = ({ job, body }, _, report) => {
  for (const event of job ? [] : entriesOf(triggersOf(body))) {
    checkFilters(event, report)
    const problem = eventProblem(event, get(body, 'on')?.kind !== 'mapping')
    if (problem) report(problem)
  }
}
