import type { Report } from '../diagnostics/problem.js'
import { uniqueBy } from '../text/collections.js'
import { quote } from '../text/text.js'
import {
  asMapping,
  entriesOf,
  get,
  isBlank,
  isNull,
  nameOf,
  textOf,
  type Mapping,
  type Node,
  type Scalar
} from '../yaml/tree.js'
import { checkId } from './ids.js'
import { readInputs, type Input } from './inputs.js'

/** Steps, or keys of a job, that others include by name. Its inputs are not yet in. */
export interface Fragment {
  readonly name: string
  readonly key: Scalar
  readonly inputs: readonly Input[]
  readonly steps: Node | undefined
  readonly job: Mapping | undefined
  /** Its value is `null`, which takes out the fragment of that name that a preset has. */
  readonly isRemoval: boolean
}

export const readFragments = (node: Node | undefined, report: Report): Fragment[] =>
  entriesOf(node).map(({ key, value }) => {
    checkId('fragment name', key, report)
    const [steps, job] = [get(value, 'steps'), get(value, 'job')]
    const isMistyped = entriesOf(value).some(member => !['inputs', 'description'].includes(nameOf(member)))
    if ((value.kind === 'mapping' || isBlank(value)) && !steps && !job && !isMistyped)
      report({
        code: 'invalid-source',
        at: key.span,
        message: `the fragment ${quote(textOf(key))} has nothing to include`,
        hint: 'give the fragment "steps" or a "job"'
      })
    return {
      name: textOf(key),
      key,
      inputs: readInputs(get(value, 'inputs'), report, entriesOf(value)),
      steps,
      job: asMapping(job),
      isRemoval: isNull(value)
    }
  })

/** Lists of fragments merged by name, the last winning. */
export const mergedFragments = (lists: readonly (readonly Fragment[])[]): Fragment[] =>
  uniqueBy(lists.toReversed().flat(), ({ name }) => name).filter(({ isRemoval }) => !isRemoval)
