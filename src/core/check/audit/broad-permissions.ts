import { listOf, quote } from '../../text/text.js'
import { permissionsOf } from '../../workflow/permissions.js'
import { asText, find, get } from '../../yaml/tree.js'
import type { Rule } from '../subject.js'

export const broadPermissions: Rule = ({ root, jobs, triggers, configuration }, report) => {
  for (const holder of [root, ...jobs.map(({ body }) => body)]) {
    const permissions = get(holder, 'permissions')
    if (permissions && asText(permissions) === 'write-all')
      report({
        code: 'broad-permissions',
        at: permissions.span,
        message: 'write-all lets any step change the code, the releases and the packages',
        hint: 'list the scopes that are needed, as in permissions: {contents: read}'
      })
  }

  // A workflow that is only ever called gets its caller's.
  const open = triggers.every(trigger => trigger === 'workflow_call')
    ? []
    : jobs.filter(({ body }) => !permissionsOf(body, root))
  if (open.length === 0) return
  report({
    code: 'broad-permissions',
    at: find(configuration.keys, 'on')?.key.span,
    message: `no permissions are set for ${listOf(
      open.map(({ id }) => quote(id)),
      'and',
      3
    )}, and the repository's default may be to write everything`,
    related: open.slice(0, 3).map(({ key }) => ({ at: key.span, message: 'this job has none of its own' })),
    hint: 'add "permissions: {contents: read}" to the configuration, and more to the jobs that need it'
  })
}
