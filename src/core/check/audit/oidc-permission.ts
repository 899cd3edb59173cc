import { groupsOf } from '../../text/collections.js'
import { quote } from '../../text/text.js'
import { levelOf, permissionsOf } from '../../workflow/permissions.js'
import { asText, get, oneOrMany } from '../../yaml/tree.js'
import { inputOf, variableIn, type Rule, type Step } from '../subject.js'

const isSet = (step: Step, name: string): boolean =>
  !['false', undefined].includes(asText(inputOf(step, name)))

/** With no OIDC token, the AWS action assumes the role with whatever credentials it finds. */
function hasAwsCredentials(step: Step, earlier: readonly Step[]): boolean {
  const others = [
    'aws-access-key-id',
    'web-identity-token-file',
    'role-chaining',
    'use-existing-credentials',
    'force-skip-oidc'
  ]
  const labels = oneOrMany(get(step.job.body, 'runs-on'))
  return (
    others.some(name => isSet(step, name)) ||
    variableIn(step.envs, 'AWS_ACCESS_KEY_ID') !== undefined ||
    earlier.some(({ action }) => action === step.action) ||
    // Any runner but GitHub's own may have a role already.
    !labels.every(label => /^(ubuntu|windows|macos)-/.test(asText(label) ?? ''))
  )
}

/** By its action, whether a step logs in by OIDC, given the logins before it in its job. */
const LOGINS = new Map<string | undefined, (step: Step, earlier: () => readonly Step[]) => boolean>([
  [
    'aws-actions/configure-aws-credentials',
    (step, earlier) => isSet(step, 'role-to-assume') && !hasAwsCredentials(step, earlier())
  ],
  [
    'azure/login',
    step =>
      isSet(step, 'client-id') &&
      !isSet(step, 'creds') &&
      asText(inputOf(step, 'auth-type'))?.toUpperCase() !== 'IDENTITY'
  ],
  ['google-github-actions/auth', step => isSet(step, 'workload_identity_provider')]
])

export const oidcPermission: Rule = ({ root, triggers, steps }, report) => {
  const logins = steps.filter(({ action }) => LOGINS.has(action))
  for (const own of groupsOf(logins, ({ job }) => job)) {
    const [{ job }] = own
    const permissions = permissionsOf(job.body, root)
    // Unset, they are the caller's, if there is one; no repository's default has id-token.
    const mayLogIn = permissions
      ? levelOf(permissions, 'id-token') === 'write'
      : triggers.includes('workflow_call')
    const login = mayLogIn
      ? undefined
      : own.find((step, index) => LOGINS.get(step.action)?.(step, () => own.slice(0, index)))
    if (login)
      report({
        code: 'oidc-permission',
        at: login.use?.node.span,
        message: `this step logs in by OIDC, which will fail: job ${quote(job.id)} lacks "id-token: write"`,
        related: permissions && [{ at: permissions.span, message: "these are the job's permissions" }],
        hint: 'add "id-token: write" to the job\'s permissions, which replace the workflow\'s, as in permissions: {contents: read, id-token: write}'
      })
  }
}
