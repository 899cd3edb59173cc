import { readsOf } from '../expressions/reads.js'
import { groupsOf, isPresent } from '../text/collections.js'
import { phrase } from '../text/phrase.js'
import type { Span } from '../text/source-file.js'
import { locate } from '../yaml/locate.js'
import { asScalar, eachScalar, get, textOf, type Node } from '../yaml/tree.js'
import { jobsPhrase, type Change, type Comparison } from './change.js'

/** Stands for `secrets: inherit`, `toJSON(secrets)` and a computed name. */
const ANY_SECRET = '*'

/** The secrets that a job reads, by their names in upper case, as GitHub stores them. */
function secretsOf(job: Node | undefined, workflow: Node | undefined): Map<string, Span> {
  const found = new Map<string, Span>()
  const inherited = asScalar(get(job, 'secrets'))
  if (inherited?.value === 'inherit') found.set(ANY_SECRET, inherited.span)
  // The workflow's env reaches every job that has steps.
  for (const holder of job ? [get(job, 'steps') && get(workflow, 'env'), job].filter(isPresent) : [])
    eachScalar(holder, node => {
      for (const { context, names } of readsOf('secrets', textOf(node))) {
        const name = names[0]?.text.toUpperCase() ?? ANY_SECRET
        if (!found.has(name)) found.set(name, locate(node, context.start, context.end))
      }
    })
  return found
}

export function secretChanges({ before, after, jobs }: Comparison): Change[] {
  const found = jobs.flatMap(job => {
    const known = secretsOf(job.before, before)
    return [...secretsOf(job.after, after)].flatMap(([name, at]) =>
      known.has(name) ? [] : { name, at, id: job.id }
    )
  })
  return groupsOf(found, ({ name }) => name).map(group => {
    const [{ name, at }] = group
    const readers = jobsPhrase(group.map(({ id }) => id))
    const message =
      name === ANY_SECRET
        ? phrase`any secret can now be read by ${readers}`
        : phrase`secret ${name} is newly read by ${readers}`
    return { kind: 'secret-read', message, at }
  })
}
