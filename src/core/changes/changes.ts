import { byName, get, type Node } from '../yaml/tree.js'
import { actionChanges } from './actions.js'
import { OTHER_KINDS, RISKY_KINDS, sideBySide, type Change, type Comparison } from './change.js'
import { checkNameChanges } from './check-names.js'
import { jobChanges, rootChanges } from './jobs.js'
import { pathChanges } from './paths.js'
import { permissionChanges } from './permissions.js'
import { renamesIn, withNewIds } from './renames.js'
import { secretChanges } from './secrets.js'
import { triggerChanges } from './triggers.js'

const FINDERS = [
  permissionChanges,
  secretChanges,
  triggerChanges,
  pathChanges,
  checkNameChanges,
  actionChanges,
  jobChanges,
  rootChanges
]
const ORDER: readonly Change['kind'][] = [...RISKY_KINDS, ...OTHER_KINDS]

export function comparisonOf(before: Node | undefined, after: Node): Comparison {
  const [old, fresh] = [get(before, 'jobs'), get(after, 'jobs')]
  const renames = renamesIn(old, fresh)
  const newIds = new Map([...renames].map(([id, oldId]) => [oldId.toLowerCase(), id]))
  const oldJobs = byName(old)
  const jobs = sideBySide(old, fresh)
    .filter(job => job.after ?? !newIds.has(job.id.toLowerCase()))
    .map(job => {
      const oldId = renames.get(job.id)
      const was = oldJobs.get(oldId ?? job.id)
      return { ...job, oldId, before: was && renames.size > 0 ? withNewIds(was, newIds) : was }
    })
  return { before, after, jobs }
}

/** The risky changes come first. */
export const inReportOrder = <Kind extends Change>(changes: readonly Kind[]): Kind[] =>
  changes.toSorted((a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind))

/** What a reviewer must know of a workflow. */
export const changesIn = (comparison: Comparison | undefined, more: readonly Change[]): Change[] =>
  inReportOrder([...more, ...(comparison ? FINDERS.flatMap(finder => finder(comparison)) : [])])
