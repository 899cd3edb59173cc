import path from 'node:path'
import { IGNORE_PROBLEMS, silently } from '../core/diagnostics/problem.js'
import type { Revision } from '../core/sources/remote.js'
import { phrase } from '../core/text/phrase.js'
import { isWorkflowName } from '../core/workflow/root.js'
import { decode } from '../core/yaml/decode.js'
import { readYaml } from '../core/yaml/read.js'
import { find, nameOf } from '../core/yaml/tree.js'
import type { Plan, PlannedSource, PlanNote } from '../workspace/plan/plan.js'
import { lockFileOf, provenanceIn } from '../workspace/store/store-changes.js'
import type { Fetcher } from './fetcher.js'
import { unlessRefused } from './releases.js'

/** Each new file is read to see whether it is a base, so their number is bounded. */
const MOST_READ = 20

/** Tells a base from the other files of a library: presets, packages and the files that are there to be copied. */
function isBase(name: string, bytes: Buffer): boolean {
  const root = silently(() => readYaml(decode(name, bytes), IGNORE_PROBLEMS)?.root)
  const has = (key: string): boolean => !!find(root, key)
  return !has('workflows') && (has('on') || (has('extends') && has('jobs')))
}

/** The bases that the library's folder has gained since the commit in the stored lock, and that the repository does not take. */
async function newBasesOf({ manifest, lock, store }: PlannedSource, fetcher: Fetcher): Promise<string[]> {
  const { revision, folder = '' } = manifest?.library ?? {}
  if (!revision) return []
  const isOfLibrary = (one: Revision): boolean =>
    one.repository.toLowerCase() === revision.repository.toLowerCase()
  const stored = provenanceIn(lockFileOf(store)).filter(isOfLibrary)
  const former = (stored.find(({ ref }) => ref === revision.ref) ?? stored[0])?.commit
  const used = new Set(lock.packages.filter(isOfLibrary).map(one => one.path))
  if (former === undefined || used.size === 0 || former === (await fetcher.commitOf(revision))) return []

  const unused = (await fetcher.namesIn(revision, folder)).filter(
    name => isWorkflowName(name) && !used.has(name)
  )
  if (unused.length === 0) return []
  const known = new Set(await fetcher.namesIn({ ...revision, ref: former }, folder))
  // The preset lists a workflow that the manifest has turned down already.
  const isTurnedDown = (name: string): boolean => !!manifest?.workflows.some(one => nameOf(one) === name)
  const bases: string[] = []
  for (const file of unused.filter(name => !known.has(name)).slice(0, MOST_READ)) {
    const name = path.posix.basename(file)
    if (!isTurnedDown(name) && isBase(file, (await fetcher.packageOf({ ...revision, path: file })).bytes))
      bases.push(name)
  }
  return bases
}

/** A base that no preset lists reaches no repository, so no one would learn of it. */
export async function withNewBases(plan: Plan, fetcher: Fetcher): Promise<Plan> {
  const notes: PlanNote[] = []
  for (const owner of plan.sources)
    for (const name of (await unlessRefused(newBasesOf(owner, fetcher))) ?? [])
      notes.push({
        owner,
        text: phrase`The library has a new base, ${name}. To take it, add ${`${name}:`} under ${'workflows'} in ${owner.configuration.path}.`
      })
  return { ...plan, notes: [...plan.notes, ...notes] }
}
