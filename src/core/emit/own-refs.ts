import type { Job, Pipeline } from '../assemble/link/pipeline.js'
import type { ActionEntry } from '../sources/action-entries.js'
import type { Layer } from '../sources/layer.js'
import { groupBy } from '../text/collections.js'
import { actionOf, isPinned, mapUses, type Use } from '../workflow/uses.js'
import { textOf, withText, type Scalar } from '../yaml/tree.js'

/** What an entry of `actions` did to one use. */
export interface Override {
  readonly entry: ActionEntry
  /** As the sources have it. */
  readonly source: Use
  readonly result: Use
}

/** A repository's own come before a base's; then one with `@`, then the one that names most of the path. Of equals, the later is the higher file's. */
function entryFor(
  use: Use,
  entries: readonly ActionEntry[],
  bases: readonly Layer[]
): ActionEntry | undefined {
  const isOwn = ({ key }: ActionEntry): number => Number(bases.every(({ file }) => file !== key.span.file))
  const action = `${actionOf(use)}/`
  return entries
    .filter(
      ({ name, from }) => action.startsWith(`${name}/`) && (from ?? use.remote?.ref) === use.remote?.ref
    )
    .sort(
      (a, b) => isOwn(a) - isOwn(b) || Number(!!a.from) - Number(!!b.from) || a.name.length - b.name.length
    )
    .at(-1)
}

/** `actions`: a repository's own refs, in all jobs but the locked ones. */
export function withOwnRefs(
  { jobs, sources }: Pipeline,
  entries = sources.configuration.actions
): {
  jobs: readonly Job[]
  overrides: readonly Override[]
} {
  const byRepository = groupBy(entries, ({ name }) => name.split('/', 2).join('/'))
  const overrides: Override[] = []
  const change = (source: Use): Scalar => {
    const { node, name, remote } = source
    const entry =
      remote &&
      entryFor(source, byRepository.get(remote.repository.toLowerCase()) ?? [], sources.configuration.bases)
    if (!entry) return node
    const ref = textOf(entry.ref)
    const span = { ...entry.ref.span, via: [{ at: node.span, message: 'it sets the ref of this use' }] }
    const result =
      ref === remote.ref && !entry.ref.comment && !isPinned(source)
        ? node
        : { ...withText(node, `${name}@${ref}`), span, comment: entry.ref.comment }
    overrides.push({ entry, source, result: { ...source, node: result, remote: { ...remote, ref } } })
    return result
  }
  return {
    jobs:
      byRepository.size === 0
        ? jobs
        : jobs.map(job => (job.lock ? job : { ...job, body: mapUses(job.body, change) })),
    overrides
  }
}
