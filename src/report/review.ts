import type { Change } from '../core/changes/change.js'
import { prunedIn, type Plan, type PlannedWorkflow } from '../workspace/plan/plan.js'
import { changeReport, linkOf, sectionsOf, sourceOf } from './change-report.js'
import { graphOf } from './graph.js'
import { code, fenced, markdownOf, paragraph, type Block } from './markdown.js'
import { notesBeside } from './plan-view.js'

// What the job summary and a pull request's body have in common.

export function changeBlocks(planned: PlannedWorkflow, plan: Plan, server: string): Block[] {
  const report = changeReport(planned)
  const item = (change: Change): string => {
    const [source, link] = [sourceOf(change), linkOf(change, server)]
    return `- ${markdownOf(change.message)}${source ? ` (${code(source)})` : ''}${link ? ` ([compare](${encodeURI(link)}))` : ''}`
  }
  return [
    ...sectionsOf(report).map(({ title, changes }) => ({ head: `**${title}**\n`, lines: changes.map(item) })),
    ...[...report.notes, ...notesBeside(plan, planned)].map(note => paragraph(`> ${markdownOf(note)}`))
  ]
}

export const graphBlock = ({ pipeline }: PlannedWorkflow): Block => ({
  ...fenced('mermaid', graphOf(pipeline)),
  isAtomic: true
})

export const prunedBlocks = (plan: Plan): Block[] =>
  prunedIn(plan).map(({ place }) =>
    paragraph(`### ${code(place.path)} is removed: nothing gives it any more.`)
  )
