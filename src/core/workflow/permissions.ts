import { asText, get, type Node } from '../yaml/tree.js'

/** A job's own permissions replace the workflow's; they do not merge. */
export const permissionsOf = (job: Node | undefined, workflow: Node | undefined): Node | undefined =>
  get(job, 'permissions') ?? get(workflow, 'permissions')

/** How much a permission's level allows; -1 for what is not a level. */
export const rankOf = (level: Node | undefined): number =>
  ['none', 'read', 'write'].indexOf(asText(level) ?? '')

export function levelOf(permissions: Node | undefined, scope: string): string {
  const all = asText(permissions)?.replace(/-all$/, '')
  // read-all has no OIDC token to give.
  if (all === 'read' && scope === 'id-token') return 'none'
  return all ?? asText(get(permissions, scope)) ?? 'none'
}
