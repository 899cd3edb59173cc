import type { Change } from '../core/changes/change.js'
import type { Dead } from '../workspace/find/dead-workflows.js'
import type { Built } from '../workspace/operations/build.js'
import { changeReport, linkOf, sectionsOf, sourceOf } from './change-report.js'
import { graphOf } from './graph.js'
import { code, fenced, markdownOf, paragraph, type Block } from './markdown.js'

// What the job summary and a pull request's body have in common.

export function changeBlocks(built: Built): Block[] {
  const report = changeReport(built)
  const item = (change: Change): string => {
    const [source, link] = [sourceOf(change), linkOf(change, built)]
    return `- ${markdownOf(change.message)}${source ? ` (${code(source)})` : ''}${link ? ` ([compare](${encodeURI(link)}))` : ''}`
  }
  return [
    ...sectionsOf(report).map(({ title, changes }) => ({ head: `**${title}**\n`, lines: changes.map(item) })),
    ...report.notes.map(note => paragraph(`> ${markdownOf(note)}`))
  ]
}

export const graphBlock = ({ pipeline }: Built): Block => ({
  ...fenced('mermaid', graphOf(pipeline)),
  isAtomic: true
})

export const prunedBlocks = (pruned: readonly Dead[]): Block[] =>
  pruned.map(({ place }) => paragraph(`### ${code(place.path)} is removed: nothing gives it any more.`))
