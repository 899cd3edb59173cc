import { get, type Node } from '../yaml/tree.js'
import { actionChanges } from './actions.js'
import { OTHER_KINDS, RISKY_KINDS, sideBySide, type Change, type Comparison } from './change.js'
import { checkNameChanges } from './check-names.js'
import { jobChanges, rootChanges } from './jobs.js'
import { permissionChanges } from './permissions.js'
import { secretChanges } from './secrets.js'
import { triggerChanges } from './triggers.js'

const FINDERS = [
  permissionChanges,
  secretChanges,
  triggerChanges,
  checkNameChanges,
  actionChanges,
  jobChanges,
  rootChanges
]
const ORDER: readonly Change['kind'][] = [...RISKY_KINDS, ...OTHER_KINDS]

export const comparisonOf = (before: Node | undefined, after: Node): Comparison => ({
  before,
  after,
  jobs: sideBySide(get(before, 'jobs'), get(after, 'jobs'))
})

/** What a reviewer must know, the risky things first. */
export const changesIn = (comparison: Comparison | undefined, more: readonly Change[]): Change[] =>
  [...more, ...(comparison ? FINDERS.flatMap(finder => finder(comparison)) : [])].sort(
    (a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind)
  )
