import { listOf, quote } from '../../text/text.js'
import { permissionsOf } from '../../workflow/permissions.js'
import { asText, find, get, removalOf } from '../../yaml/tree.js'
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
  // The notes show whether this repository has a part in the fault, so its own jobs and removals come first.
  const isOwn = ({ key }: (typeof open)[number]): number => Number(key.span.file === configuration.file)
  const removals = [configuration.keys, ...open.map(({ body }) => body)].flatMap(
    holder => removalOf(holder, 'permissions') ?? []
  )
  const notes = [
    ...removals.map(({ span }) => ({ at: span, message: '"permissions" is removed here' })),
    ...open
      .toSorted((a, b) => isOwn(b) - isOwn(a))
      .map(({ key }) => ({ at: key.span, message: 'this job sets no permissions' }))
  ]
  report({
    code: 'broad-permissions',
    at: find(configuration.keys, 'on')?.key.span,
    message: `no permissions are set for ${listOf(
      open.map(({ id }) => quote(id)),
      'and',
      3
    )}, and the repository's default may be to write everything`,
    related: notes.slice(0, 3),
    hint: 'add "permissions: {contents: read}" to the configuration, and give more permissions only to the jobs that need them'
  })
}
