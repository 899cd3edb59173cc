import { entriesOf, get, textsOf, type Node } from '../yaml/tree.js'
import { WORKFLOWS } from './root.js'
import { parseUses, usesOf, type Use } from './uses.js'

/** GitHub's own lock file. */
export const ACTIONS_LOCK = `${WORKFLOWS}/actions.lock`

/** Without these flags it rewrites `uses`, and locks what the next regeneration takes back. */
export const ACTIONS_LOCK_COMMAND = 'gh actions-lock --no-narrow --no-migrate-local-actions'

/** The uses on which a workflow fails at start-up, as the lock lists the workflow but not them. */
export function usesMissingFrom(lock: Node | undefined, path: string, workflow: Node | undefined): Use[] {
  const listed = get(lock, 'workflows', path)
  const keyOfUse = (name: string, ref: string): string => `${name.toLowerCase()}@${ref}`
  // The first format has the commit after a colon.
  const locked = new Set(
    textsOf(listed).flatMap(text => {
      const remote = parseUses(text.replace(/:.*/, ''))
      return remote ? keyOfUse(remote.repository, remote.ref) : []
    })
  )
  return (listed ? entriesOf(get(workflow, 'jobs')) : [])
    .flatMap(({ value }) => usesOf(value))
    .filter(({ remote }) => remote && !locked.has(keyOfUse(remote.repository, remote.ref)))
}
