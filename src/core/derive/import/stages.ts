import { inRunOrder } from '../../assemble/link/cycles.js'
import type { Pipeline } from '../../assemble/link/pipeline.js'
import { IGNORE_PROBLEMS } from '../../diagnostics/problem.js'
import { groupBy } from '../../text/collections.js'
import { asText, find, hasComments, nameOf, omit, oneOrMany, set, type Entry } from '../../yaml/tree.js'
import { cutIntoStages } from './cut-stages.js'
import type { Stage } from './draft.js'
import { stageNames } from './stage-names.js'

/** Drops the entries of `needs` that the stage now gives, but for one with a comment. */
function withoutStageNeeds({ key, value }: Entry, automatic: ReadonlySet<string>): Entry {
  const needs = find(value, 'needs')
  if (
    !needs ||
    value.kind !== 'mapping' ||
    hasComments(needs.key) ||
    hasComments(needs.value) ||
    'below' in needs.value
  )
    return { key, value }
  const items = oneOrMany(needs.value).filter(
    item => hasComments(item) || !automatic.has(asText(item)?.toLowerCase() ?? '')
  )
  if (items.length === 0) return { key, value: omit(value, 'needs') }
  return {
    key,
    value: needs.value.kind === 'sequence' ? set(value, 'needs', { ...needs.value, items }) : value
  }
}

/** A workflow's jobs in stages, each in the order that they were written. */
export function stagesOf(jobs: readonly Entry[], pipeline: Pipeline): Stage[] {
  const cut = cutIntoStages(inRunOrder(pipeline.jobs, IGNORE_PROBLEMS))
  const places = new Map(cut.flatMap((members, index) => members.map(({ id }) => [id, index] as const)))
  const members = groupBy(jobs, job => places.get(nameOf(job)))
  return stageNames(cut.map(stage => stage.map(({ id }) => id))).map((name, index) => {
    const automatic = new Set(cut[index - 1]?.map(({ id }) => id.toLowerCase()))
    return { name, jobs: (members.get(index) ?? []).map(job => withoutStageNeeds(job, automatic)) }
  })
}
