import { groupOf, isGeneratedJob, providerOf } from '../core/assemble/expand/declare.js'
import type { Job, Pipeline } from '../core/assemble/link/pipeline.js'
import { groupsOf, isPresent, type Group } from '../core/text/collections.js'
import { clip, oneLine, plural } from '../core/text/text.js'

// Mermaid refuses more than 50,000 characters or 500 edges.
const MAX_CHARACTERS = 45_000
const MAX_EDGES = 450
const MAX_LABEL = 60
/** A stage with more jobs than this is laid out in columns. */
const COLUMN_HEIGHT = 12

const STYLES = {
  extended: 'stroke:#0969da,stroke-width:3px',
  replaced: 'stroke:#bc4c00,stroke-width:3px,stroke-dasharray:6 3',
  runs: 'fill:#dafbe1,color:#1f2328',
  left: 'opacity:0.45'
}

/**
 * Text for a quoted label. Mermaid finds Markdown, HTML, icons, mathematics and even its own "direction"
 * statement in those, so all that is not plainly harmless becomes an entity code. It acts on "$$", "\n" and "fa:fa-"
 * even then, so a zero-width space splits those.
 */
const escaped = (text: string): string =>
  oneLine(clip(text, MAX_LABEL))
    .replace(/\$(?=\$)|\\(?=n)|:(?=fa-)/g, '$&\u200b')
    .replace(
      /[^\p{L}\p{N}\p{M} ,/()·….-]|^[ -]|[.)](?= |$)(?<=^\d+.)|(?<=www)\.|(?<=direction) /giu,
      character => `#${character.codePointAt(0) ?? 0};`
    )

/** The ids of the jobs that some changed files would run. */
type Touched = ReadonlySet<string> | undefined

const markOf = ({ id }: Job, touched: Touched): 'runs' | 'left' | undefined =>
  touched && (touched.has(id) ? 'runs' : 'left')

function nodeLines(job: Job, name: string, touched: Touched): string[] {
  const mark = markOf(job, touched)
  const detail = [
    providerOf(job) ?? (isGeneratedJob(job) ? 'always runs' : 'project'),
    job.change,
    job.startsEarly && 'starts early'
  ]
  const label = [
    job.sourceName,
    `(${detail.filter(isPresent).join(', ')})`,
    job.selection && `paths ${job.selection.own.patterns.join(', ')}`,
    mark === 'left' ? 'left out' : mark
  ]
  return [
    `    ${name}["${label.filter(isPresent).map(escaped).join('<br>')}"]${job.change ? `:::${job.change}` : ''}`,
    ...(mark ? [`    class ${name} ${mark}`] : [])
  ]
}

/** Invisible links that wrap a tall stage into columns. */
function wrapping(names: readonly string[]): string[] {
  const rows = Math.ceil(names.length / Math.ceil(names.length / COLUMN_HEIGHT))
  return names.slice(rows).map((name, index) => `    ${names[index] ?? ''} ~~~ ${name}`)
}

function stageLines(jobs: Group<Job>, index: number, most: number, touched: Touched): string[] {
  const names = new Map(jobs.slice(0, most).map((job, at) => [job.id, `j${index}_${at}`]))
  // Between stages, the one arrow says it all.
  const arrows = jobs.flatMap(({ id, needs }) =>
    needs
      .filter(need => need.reason === 'needs' && names.has(id) && names.has(need.id))
      .map(need => ({ from: need.id, to: id }))
  )
  const linked = new Set(arrows.flatMap(({ from, to }) => [from, to]))
  return [
    `  subgraph s${index}["${escaped(groupOf(jobs[0]) || 'jobs')}"]`,
    '    direction LR',
    ...jobs.slice(0, most).flatMap(job => nodeLines(job, names.get(job.id) ?? '', touched)),
    ...(jobs.length > most
      ? [`    more${index}(["and ${plural(jobs.length - most, 'more job')}, cut to fit"])`]
      : []),
    ...arrows.map(({ from, to }) => `    ${names.get(from) ?? ''} --> ${names.get(to) ?? ''}`),
    ...wrapping([...names].flatMap(([id, name]) => (linked.has(id) ? [] : name))),
    '  end',
    ...(index > 0 ? [`  s${index - 1} --> s${index}`] : [])
  ]
}

/** The pipeline as a Mermaid flowchart: a box for each stage, and arrows only between stages and within one. */
export function graphOf({ jobs }: Pipeline, touched?: Touched): string {
  const stages = groupsOf(jobs, groupOf)
  const styles = Object.entries(STYLES).flatMap(([change, style]) =>
    jobs.some(job => job.change === change || markOf(job, touched) === change)
      ? `  classDef ${change} ${style}`
      : []
  )
  for (let most = MAX_EDGES; most >= 1; most = Math.floor(most * 0.8)) {
    const lines = [
      'flowchart LR',
      ...stages.flatMap((members, index) => stageLines(members, index, most, touched)),
      ...styles
    ]
    const text = `${lines.join('\n')}\n`
    if (text.length <= MAX_CHARACTERS && lines.filter(line => / (-->|~~~) /.test(line)).length <= MAX_EDGES)
      return text
  }
  return `flowchart LR\n  all["${plural(jobs.length, 'job')} in ${plural(stages.length, 'stage')}, too many to draw"]\n`
}
