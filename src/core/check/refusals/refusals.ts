import type { Problem, Report } from '../../diagnostics/problem.js'
import { nearest } from '../../diagnostics/suggest.js'
import { embeddedIn } from '../../expressions/embedded.js'
import { uniqueBy } from '../../text/collections.js'
import { MAX_EXPRESSION_LENGTH } from '../../text/limits.js'
import { digits, quote } from '../../text/text.js'
import { MATRIX_FILTERS } from '../../workflow/matrix.js'
import { stepsOf } from '../../workflow/steps.js'
import { isLocalUse, parseUses } from '../../workflow/uses.js'
import {
  asScalar,
  eachScalar,
  entriesOf,
  find,
  get,
  itemsOf,
  nameOf,
  removalOf,
  textOf,
  type Entry,
  type Mapping,
  type Node
} from '../../yaml/tree.js'

// What GitHub refuses, and its published parser lets through.

const MAX_MATRIX_JOBS = 256

type Refuse = (at: Node, message: string, hint: string, more?: Partial<Problem>) => void

function checkUses(holder: Node, isCall: boolean, refuse: Refuse): void {
  const node = asScalar(get(holder, 'uses'))
  const text = node && textOf(node)
  if (!node || !text || text.includes('${{')) return
  const isLocal = isLocalUse(text)
  const path = isLocal ? text : parseUses(text)?.name
  if (isCall && !/^([.$]|[^/]+\/[^/]+)\/\.github\/workflows\/[^/@]+\.ya?ml$/.test(path ?? ''))
    refuse(
      node,
      `${quote(text)} does not name a reusable workflow`,
      'write <owner>/<repo>/.github/workflows/<file>.yml@<ref>, or ./.github/workflows/<file>.yml; an action goes in a step'
    )
  else if (path === undefined && !/^docker:\/\/\S/.test(text))
    refuse(
      node,
      `${quote(text)} does not name an action${text.includes('@') ? '' : ': it has no @<ref>'}`,
      'write <owner>/<repo>[/<path>]@<ref>, ./<path> or docker://<image>'
    )
}

function checkSteps({ key, value: job }: Entry, refuse: Refuse): void {
  const steps = get(job, 'steps')
  const isEmpty = steps
    ? steps.kind === 'sequence' && steps.items.length === 0
    : !entriesOf(job).some(member => nearest(nameOf(member), ['steps']))
  if (isEmpty && find(job, 'runs-on') && !find(job, 'uses'))
    refuse(
      steps ?? removalOf(job, 'steps') ?? key,
      `job ${quote(textOf(key))} has no steps`,
      'give it at least one step'
    )

  for (const step of stepsOf(job)) checkUses(step, false, refuse)
  const ids = stepsOf(job).flatMap(step => asScalar(get(step, 'id')) ?? [])
  uniqueBy(
    ids,
    id => textOf(id).toLowerCase(),
    (repeat, first) => {
      // Of a package's step and a patch's, the patch's is the one to mend.
      const [blamed, other] = first.span.file === key.span.file ? [repeat, first] : [first, repeat]
      const message =
        textOf(first) === textOf(repeat)
          ? `two steps have the id ${quote(textOf(first))}`
          : `the step ids ${quote(textOf(first))} and ${quote(textOf(repeat))} differ only in case`
      refuse(blamed, message, 'rename one', { related: [{ at: other.span, message: 'the other step' }] })
    }
  )
}

function checkMatrix(job: Node, refuse: Refuse): void {
  const matrix = find(get(job, 'strategy'), 'matrix')
  const axes = entriesOf(matrix?.value).filter(member => !MATRIX_FILTERS.includes(nameOf(member)))
  for (const axis of axes)
    if (axis.value.kind === 'sequence' && axis.value.items.length === 0)
      refuse(axis.value, `the matrix axis ${quote(nameOf(axis))} has no values`, 'give it one, or remove it')

  const size = axes.reduce((product, axis) => product * itemsOf(axis.value).length, 1)
  if (matrix && size > MAX_MATRIX_JOBS && !find(matrix.value, 'exclude'))
    refuse(
      matrix.key,
      `the matrix makes more than ${MAX_MATRIX_JOBS} jobs`,
      'drop some values, or split the job'
    )
}

function checkFilters(event: Entry, refuse: Refuse): void {
  for (const filter of ['branches', 'tags', 'paths']) {
    const opposite = find(event.value, `${filter}-ignore`)
    if (opposite && find(event.value, filter))
      refuse(
        opposite.key,
        `${quote(nameOf(event))} cannot have both "${filter}" and "${filter}-ignore"`,
        `keep "${filter}", and start the patterns to leave out with "!"`
      )
  }
}

/** GitHub turns text that holds any expression into one `format(…)` call, which has the limit. */
function checkLengths(workflow: Mapping, refuse: Refuse): void {
  eachScalar(workflow, node => {
    const text = textOf(node)
    if (text.length <= MAX_EXPRESSION_LENGTH) return
    const embedded = embeddedIn(text)
    if (embedded.length === 0 || embedded.some(({ start, end }) => end - start > MAX_EXPRESSION_LENGTH))
      return
    refuse(
      node,
      `text that holds an expression may have ${digits(MAX_EXPRESSION_LENGTH)} characters, and this has ${digits(text.length)}`,
      'pass the expressions through "env", or move the script to a file'
    )
  })
}

export function checkRefusals(workflow: Mapping, report: Report): void {
  const refuse: Refuse = (at, message, hint, more) => {
    report({ code: 'github-syntax', at: at.span, message, hint, ...more })
  }
  for (const event of entriesOf(get(workflow, 'on'))) checkFilters(event, refuse)
  for (const job of entriesOf(get(workflow, 'jobs'))) {
    if (!find(job.value, 'runs-on')) checkUses(job.value, true, refuse)
    checkSteps(job, refuse)
    checkMatrix(job.value, refuse)
  }
  checkLengths(workflow, refuse)
}
