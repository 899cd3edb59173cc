import { conditionOf, maySkip } from '../../expressions/condition.js'
import { isComputed } from '../../expressions/embedded.js'
import { groupsOf } from '../../text/collections.js'
import type { Span } from '../../text/source-file.js'
import { quote } from '../../text/text.js'
import { isBeforeV4 } from '../../workflow/artifacts.js'
import { legsOf, matrixOf } from '../../workflow/matrix.js'
import { asText, find, get } from '../../yaml/tree.js'
import { withEarlierJobs } from '../earlier-jobs.js'
import { inputOf, type Rule, type Step, type Subject } from '../subject.js'

/** What can give one text another value in each job. */
const OF_A_JOB = /\b(matrix|strategy|steps|needs|env|runner|job)\b|hashFiles|github\.action/i

interface Upload {
  readonly step: Step
  readonly name: string
  readonly at: Span
  /** The conditions of the step, of its job, and of the jobs before that. */
  readonly gates: ReadonlySet<string>
}

function gatesOf({ node, job }: Step, subject: Subject): Set<string> {
  const jobs = withEarlierJobs(job, subject)
  const conditions = [conditionOf(node), ...[...jobs].map(({ condition }) => condition)]
  return new Set(conditions.filter(maySkip).map(({ expression }) => expression))
}

function uploadIn(step: Step, subject: Subject): Upload[] {
  const { use, action } = step
  if (!use || action !== 'actions/upload-artifact' || isBeforeV4(use)) return []
  const given = (input: string): string | undefined => asText(inputOf(step, input))
  const name = given('name') ?? 'artifact'
  const mayDiffer = (name.includes('${{') && OF_A_JOB.test(name)) || isComputed(get(step.node, 'with'))
  const mayPass =
    (given('overwrite') ?? 'false') !== 'false' ||
    (given('archive') ?? 'true') !== 'true' ||
    given('if-no-files-found') === 'ignore'
  return mayDiffer || mayPass
    ? []
    : [{ step, name, at: (inputOf(step, 'name') ?? use.node).span, gates: gatesOf(step, subject) }]
}

/** Whether one runs whenever the other does. Different conditions may exclude each other. */
const goesWith = (one: Upload, other: Upload): boolean =>
  [...one.gates].every(gate => other.gates.has(gate) && !OF_A_JOB.test(gate)) &&
  [...other.gates].every(gate => one.gates.has(gate) || !/\b(failure|cancelled|needs|steps)\b/i.test(gate))

const MOST_COMPARED = 50

export const artifactClashes: Rule = (subject, report) => {
  const uploads = subject.steps.flatMap(step => uploadIn(step, subject))
  for (const group of groupsOf(uploads, ({ name }) => name))
    for (const [index, upload] of group.slice(0, MOST_COMPARED).entries()) {
      const { step, name, at } = upload
      const first = group.slice(0, index).find(one => goesWith(one, upload) || goesWith(upload, one))
      const matrix = matrixOf(step.job.body)
      const isRepeated = !!matrix && !find(step.node, 'if') && (legsOf(matrix, false)?.length ?? 0) > 1
      const [own, other] = [step, first?.step].map(one => quote(one?.job.id ?? ''))
      if (first ?? isRepeated)
        report({
          code: 'artifact-clash',
          at,
          message: `${first ? (own === other ? `two steps of job ${own} upload` : `jobs ${other} and ${own} both upload`) : `each job of the matrix of ${own} uploads`} the artifact ${quote(name)}, and the second upload fails`,
          related: first && first.at !== at ? [{ at: first.at, message: 'the other upload is here' }] : [],
          hint: `give each artifact a name of its own, for example with ${first ? 'an input or ${{ github.job }}' : '${{ strategy.job-index }}'}, or set "overwrite: true"`
        })
    }
}
