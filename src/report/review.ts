import type { Change } from '../core/changes/change.js'
import type { Plan, PlannedWorkflow } from '../workspace/plan/plan.js'
import { changeReport, linkOf, sectionsOf, sourceOf, type ChangeReport } from './change-report.js'
import { fileReport } from './copies.js'
import { graphOf } from './graph.js'
import { code, fenced, markdownOf, paragraph, type Block } from './markdown.js'
import { notesBeside } from './plan-view.js'

// What the job summary and a pull request's body have in common.

function reportBlocks(report: ChangeReport, server: string): Block[] {
  const item = (change: Change): string => {
    const [source, link] = [sourceOf(change), linkOf(change, server)]
    return `- ${markdownOf(change.message)}${source ? ` (${code(source)})` : ''}${link ? ` ([compare](${encodeURI(link)}))` : ''}`
  }
  return [
    ...sectionsOf(report).map(({ title, changes }) => ({ head: `**${title}**\n`, lines: changes.map(item) })),
    ...report.notes.map(note => paragraph(`> ${markdownOf(note)}`))
  ]
}

export const graphBlock = ({ pipeline }: PlannedWorkflow): Block => ({
  ...fenced('mermaid', graphOf(pipeline)),
  isAtomic: true
})

export function changeBlocks(planned: PlannedWorkflow, plan: Plan, server: string): Block[] {
  const { changes, notes } = changeReport(planned)
  return reportBlocks({ changes, notes: [...notes, ...notesBeside(plan, planned)] }, server)
}

/** The workflows that go, and the copies that come, change or go. */
export function fileBlocks(plan: Plan, server: string): Block[] {
  const blocks = reportBlocks(fileReport(plan, true), server)
  return blocks.length > 0 ? [paragraph('### Whole files'), ...blocks] : []
}
